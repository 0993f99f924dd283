// SPDX-License-Identifier: GPL-2.0-only

#include "trace-event-parser.h"

#include "simulator-events.h"
#include "text-scanning.h"
#include "text-selection.h"
#include "trace-numbers.h"

#include "ns3/quoted-text.h"
#include "ns3/rare-event-error.h"

namespace ns3::rare
{
namespace
{

/// Lines in which the events are sought; ns-2 starts with one for each node and link
constexpr size_t PREVIEW = 1000;

/// The kinds of event that can stand for an arrival, the nearest to a queue's input first
constexpr std::string_view ARRIVALS = "+st-hr";
constexpr const char* MEANINGS[] = {"enqueued", "sent", "sent", "dequeued", "sent", "received"};

class EventParser : public TraceParser
{
  public:
    EventParser(TraceLines lines, TraceAccount& account)
        : m_lines(std::move(lines)),
          m_account(account),
          m_numbers(account.settings),
          m_selection(account)
    {
        for (const std::string& line : m_lines.Preview(PREVIEW))
        {
            if (const auto event = ReadSimulatorEvent(line))
            {
                m_ns3 = m_ns3 || event->ns3;
                m_rank = std::min(m_rank, ARRIVALS.find(event->wireless ? 's' : event->kind));
            }
        }
        // A radio's trace may start with a long time of routing alone.
        m_rank = m_rank == ARRIVALS.npos ? ARRIVALS.find('s') : m_rank;
        if (!m_ns3)
        {
            m_selection.ExpectNoAddresses();
        }
        account.format = m_ns3 ? "an ASCII trace of ns-3" : "a trace of ns-2";
        account.layout =
            Text("each event '", ARRIVALS[m_rank], "' (", MEANINGS[m_rank], ") a packet");
    }

    bool Next(TraceRow& row) override
    {
        while (m_lines.Next(m_line))
        {
            try
            {
                if (ReadLine(row))
                {
                    return true;
                }
            }
            catch (const RareEventError&)
            {
                if (!m_lines.IsUnfinished())
                {
                    throw;
                }
                m_account.cutShort = true;
            }
        }
        return false;
    }

    uint64_t GetPosition() const override
    {
        return m_lines.GetNumber();
    }

  private:
    bool ReadLine(TraceRow& row)
    {
        const auto event = ReadSimulatorEvent(m_line);
        if (!event)
        {
            // Of a radio's sends, only those of the agents are events here.
            const auto has = [this](const char* part) { return m_line.find(part) != m_line.npos; };
            if (auto text = std::string_view(m_line);
                ARRIVALS[m_rank] != 's' && m_line[0] != '#' &&
                (TakeWord(text) == ARRIVALS.substr(m_rank, 1) || has("ns3::PppHeader") ||
                 has("ns3::EthernetHeader") || (has(" ------- ") && !has("_ "))))
            {
                Refuse(Quote(m_line), " is no whole event; correct the line, or remove it");
            }
            return false;
        }
        if (event->ns3 && m_lines.IsUnfinished() && m_line.back() != ')' && m_line.back() != ']')
        {
            m_account.cutShort = true;
            return false;
        }
        const size_t rank = ARRIVALS.find(event->kind);
        if (rank < m_rank && !event->wireless && ARRIVALS[m_rank] != 's')
        {
            Refuse("the events '",
                   event->kind,
                   "' start here, long after those that were taken for packets, '",
                   ARRIVALS[m_rank],
                   "'; keep the lines of one kind, for example with grep");
        }
        // ns-3 writes no + for a packet that its queue refuses.
        const bool mayBeRefused = event->ns3 && event->kind == 'd' && ARRIVALS[m_rank] == '+' &&
                                  (event->queueDrop || event->place.empty());
        if (rank != m_rank && !mayBeRefused)
        {
            return false;
        }
        row = {};
        row.record.time = m_numbers.ParseTime(event->time, UNIT_SECONDS);
        if (event->ns3)
        {
            ReadNs3Packet(event->body, row);
        }
        else
        {
            row.record.size = m_numbers.ParseSize(event->size);
            row.record.closedLoop = event->body == "tcp" || event->body == "ack" ||
                                    event->body == "sctp" || event->body == "tcpFriend";
        }
        return IsOffered(*event, row) && m_selection.Keeps(row, event->place, true);
    }

    /// Without a context, a drop is the queue's if it is from a sender that the queue has had.
    bool IsOffered(const SimulatorEvent& event, const TraceRow& row)
    {
        constexpr size_t MAX_SENDERS = 4096;
        if (!event.place.empty())
        {
            return true;
        }
        if (event.kind != 'd' && m_senders.size() < MAX_SENDERS)
        {
            m_senders.insert(row.network.source);
        }
        return event.kind != 'd' || m_senders.count(row.network.source) > 0;
    }

    TraceLines m_lines;
    TraceAccount& m_account;
    TraceNumbers m_numbers;
    TextSelection m_selection;
    bool m_ns3{false};
    size_t m_rank{ARRIVALS.npos}; ///< Of the kind of event that is a packet
    std::string m_line;
    std::set<Endpoints::Address> m_senders;
};

} // namespace

bool
IsEventTrace(TraceLines& lines)
{
    // A row that starts with a digit is a table's, so a live one need not be read far ahead.
    for (size_t count = 1; count <= PREVIEW && lines.Preview(count).size() >= count; ++count)
    {
        const std::string& line = lines.Preview(count)[count - 1];
        if (ReadSimulatorEvent(line) || line.find("_ RTR ") != line.npos ||
            line.find(" -Nl RTR ") != line.npos)
        {
            return true;
        }
        if (const size_t start = line.find_first_not_of(" \t\"");
            start != line.npos && IsDigit(line[start]))
        {
            break;
        }
    }
    return false;
}

std::unique_ptr<TraceParser>
MakeEventParser(TraceLines lines, TraceAccount& account)
{
    return std::make_unique<EventParser>(std::move(lines), account);
}

} // namespace ns3::rare
