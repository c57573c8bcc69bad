#include "daemon/service/submission.h"

#include "proto/json/json.h"

namespace takt {

Reply refusal(v1::Ack::Status status, const std::string& error) {
    Reply reply;
    v1::Ack& ack = *reply.batch.add_acks();
    ack.set_status(status);
    ack.set_error(error);
    return reply;
}

std::string encode(const Reply& reply, Encoding encoding) {
    if (encoding == Encoding::kBinary) {
        return reply.is_array ? reply.batch.SerializeAsString() : reply.batch.acks(0).SerializeAsString();
    }
    return reply.is_array ? to_json_array(reply.batch.acks()) : to_json(reply.batch.acks(0));
}

}  // namespace takt
