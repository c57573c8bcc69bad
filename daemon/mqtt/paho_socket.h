#pragma once

/// What Paho's sockets need, and Paho has no option for. Paho hides them, so they are found by the broker's port.
///
/// Linking this also hides failed writes from Paho. When the write of a QoS 1 message fails, Paho C 1.3.12 frees the
/// message and yet keeps it to send again. The next connection then carries garbage, or the heap is damaged. Bytes that
/// a socket has taken may be lost anyway, so a failed write is reported as taken and the socket is shut. Paho learns of
/// the loss from its next read, which it handles well.
namespace takt {

/// Turns off Nagle's algorithm, which adds about 40 ms to a reply.
void send_without_delay(int broker_port);

/// Ends all of this process's connections to the broker as a crash would, so that it publishes their wills.
void hang_up(int broker_port);

}  // namespace takt
