// SPDX-License-Identifier: GPL-2.0-only

#include "descriptor-passing.h"

#include <array>
#include <cerrno>
#include <cstring>
#include <sys/socket.h>

namespace ns3::rare
{
namespace
{

/// The buffers of sendmsg() and recvmsg().
struct Envelope
{
    explicit Envelope(char& kind)
        : body{&kind, 1}
    {
        message.msg_iov = &body;
        message.msg_iovlen = 1;
        message.msg_control = control.data();
        message.msg_controllen = control.size();
    }

    iovec body;                                                               //!< The one byte
    alignas(cmsghdr) std::array<char, CMSG_SPACE(4 * sizeof(int))> control{}; //!< The descriptors
    msghdr message{};                                                         //!< Both
};

} // namespace

bool
SendParcel(int socket, const Parcel& parcel)
{
    char kind = parcel.kind;
    Envelope envelope(kind);
    const std::size_t bytes = parcel.files.size() * sizeof(int);
    envelope.message.msg_controllen = bytes > 0 ? CMSG_SPACE(bytes) : 0;
    if (cmsghdr* header = CMSG_FIRSTHDR(&envelope.message))
    {
        header->cmsg_level = SOL_SOCKET;
        header->cmsg_type = SCM_RIGHTS;
        header->cmsg_len = CMSG_LEN(bytes);
        std::memcpy(CMSG_DATA(header), parcel.files.data(), bytes);
    }
    return sendmsg(socket, &envelope.message, MSG_NOSIGNAL) == 1;
}

Parcel
ReceiveParcel(int socket)
{
    Parcel parcel;
    Envelope envelope(parcel.kind);
    ssize_t received = 0;
    while ((received = recvmsg(socket, &envelope.message, MSG_CMSG_CLOEXEC)) < 0 && errno == EINTR)
    {
    }
    if (const cmsghdr* header = received == 1 ? CMSG_FIRSTHDR(&envelope.message) : nullptr)
    {
        parcel.files.resize((header->cmsg_len - CMSG_LEN(0)) / sizeof(int));
        std::memcpy(parcel.files.data(), CMSG_DATA(header), parcel.files.size() * sizeof(int));
    }
    return parcel;
}

} // namespace ns3::rare
