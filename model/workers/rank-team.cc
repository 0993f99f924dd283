// SPDX-License-Identifier: GPL-2.0-only

#include "rank-team.h"

#include "ns3/rare-event-error.h"

#include <array>
#include <cstring>
#include <unistd.h>

namespace ns3::rare
{

namespace
{

using Header = std::array<uint64_t, 5>; //!< The numbers of a message, before its text

} // namespace

RankTeam::RankTeam(RankLink& link)
    : m_link(link)
{
}

std::vector<uint64_t>
RankTeam::Gather(uint32_t workers, const std::string& identity)
{
    if (!Leads())
    {
        Send(0, {RankMessage::HELLO, 0, workers, 0, 0, identity});
        return {};
    }
    std::vector<uint64_t> all(static_cast<std::size_t>(m_link.ranks), workers);
    for (int missing = m_link.ranks - 1; missing > 0; --missing)
    {
        const RankMessage hello = Await();
        if (hello.kind == RankMessage::FAILED)
        {
            Refuse("on rank ", hello.from, ": ", hello.text);
        }
        if (hello.text != identity)
        {
            Refuse("rank ",
                   hello.from,
                   " has another model, RngRun, setting or standard input than rank 0; start all "
                   "ranks alike, or "
                   "set the attribute Mpi to false for a separate study in each");
        }
        all.at(static_cast<std::size_t>(hello.from)) = hello.number;
    }
    return all;
}

double
RankTeam::Close(const std::string& error, double cpuSeconds)
{
    double others = 0;
    if (Leads())
    {
        Broadcast({RankMessage::CLOSE, 0, 0, 0, 0, error});
        for (int missing = m_link.ranks - 1; missing > 0;)
        {
            if (const RankMessage message = Await(); message.kind == RankMessage::BYE)
            {
                others += message.cpuSeconds;
                --missing;
            }
        }
        // Only now may a follower speak of its next study.
        Broadcast({RankMessage::BYE});
        m_link.Flush();
        return others;
    }
    if (!error.empty() && !m_verdict)
    {
        Send(0, {RankMessage::FAILED, 0, 0, 0, 0, error});
    }
    while (!m_verdict)
    {
        // A leader with more work would wait for this rank for ever.
        if (Await().kind != RankMessage::CLOSE && error.empty())
        {
            Send(0,
                 {RankMessage::FAILED,
                  0,
                  0,
                  0,
                  0,
                  "its study ended before that of rank 0; use hosts with the same libraries and "
                  "kind of processor"});
        }
    }
    Send(0, {RankMessage::BYE, 0, 0, 0, cpuSeconds});
    Await();
    m_link.Flush();
    if (!m_verdict->empty())
    {
        throw EchoedError(*m_verdict);
    }
    return others;
}

bool
RankTeam::Leads() const
{
    return m_link.rank == 0;
}

void
RankTeam::Send(int to, const RankMessage& message)
{
    Header header{message.kind, message.series, message.number, message.value};
    std::memcpy(&header.back(), &message.cpuSeconds, sizeof(double));
    m_link.Send(to,
                std::string(reinterpret_cast<const char*>(&header), sizeof(header)) + message.text);
}

void
RankTeam::Broadcast(const RankMessage& message)
{
    for (int rank = 1; rank < m_link.ranks; ++rank)
    {
        Send(rank, message);
    }
}

std::optional<RankMessage>
RankTeam::Receive()
{
    auto message = Next();
    if (message && message->kind == RankMessage::FAILED)
    {
        Refuse("on rank ", message->from, ": ", message->text);
    }
    if (message && message->kind == RankMessage::CLOSE)
    {
        Refuse("rank 0 has ended the study");
    }
    return message;
}

std::optional<RankMessage>
RankTeam::Next()
{
    const auto received = m_link.Receive();
    if (!received)
    {
        return std::nullopt;
    }
    const auto& [from, bytes] = *received;
    Header header{};
    std::memcpy(&header, bytes.data(), sizeof(header));
    RankMessage message{static_cast<RankMessage::Kind>(header[0]),
                        header[1],
                        header[2],
                        header[3],
                        0,
                        bytes.substr(sizeof(header)),
                        from};
    std::memcpy(&message.cpuSeconds, &header.back(), sizeof(double));
    if (message.kind == RankMessage::CLOSE)
    {
        m_verdict = message.text;
    }
    return message;
}

RankMessage
RankTeam::Await()
{
    for (;; usleep(1000))
    {
        if (auto message = Next())
        {
            return std::move(*message);
        }
    }
}

} // namespace ns3::rare
