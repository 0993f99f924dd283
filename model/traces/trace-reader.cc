// SPDX-License-Identifier: GPL-2.0-only

#include "trace-reader.h"

#include "trace-event-parser.h"
#include "trace-input.h"
#include "trace-pcap-parser.h"
#include "trace-pcapng-parser.h"
#include "trace-table-parser.h"
#include "trace-unpacking.h"

#include "ns3/number-text.h"
#include "ns3/quoted-text.h"
#include "ns3/rare-event-error.h"

namespace ns3::rare
{
namespace
{

/// A setting that would do nothing must not seem to.
void
RefuseTableSettings(const TraceSettings& settings)
{
    for (const auto& [attribute, given] : {std::pair("PacketSize", settings.packetSize > 0),
                                           std::pair("FrameRate", settings.frameRate > 0),
                                           std::pair("SizeUnit", !settings.sizeUnit.empty()),
                                           std::pair("Times", !settings.times.empty())})
    {
        if (given)
        {
            Refuse("it is no table, and has its own times and sizes; leave out ",
                   Setting(attribute));
        }
    }
}

std::unique_ptr<TraceParser>
MakeCaptureParser(ByteSource& source, TraceAccount& account)
{
    RefuseTableSettings(account.settings);
    return IsPcap(source) ? MakePcapParser(source, account) : MakePcapngParser(source, account);
}

std::unique_ptr<TraceParser>
MakeTextParser(ByteSource& source, TraceAccount& account)
{
    TraceLines lines(source);
    if (!IsEventTrace(lines))
    {
        return MakeTableParser(std::move(lines), account);
    }
    RefuseTableSettings(account.settings);
    return MakeEventParser(std::move(lines), account);
}

} // namespace

TraceReader::TraceReader(const std::string& path, const TraceSettings& settings)
    : m_account(std::make_shared<TraceAccount>(path, settings))
{
    try
    {
        auto input = std::make_unique<TraceInput>(path);
        m_pipe = input->IsPipe();
        m_source = Unpacked(std::move(input), m_account->packing);
        m_capture = IsPcap(*m_source) || IsPcapng(*m_source);
        m_parser = m_capture ? MakeCaptureParser(*m_source, *m_account)
                             : MakeTextParser(*m_source, *m_account);
    }
    catch (const RareEventError& error)
    {
        Refuse(Where(0), error.what());
    }
}

std::optional<TraceRecord>
TraceReader::Next()
{
    ReadAhead();
    TraceAccount& account = *m_account;
    if (m_order.IsEmpty())
    {
        if (m_fault)
        {
            std::rethrow_exception(m_fault);
        }
        if (account.packets == 0)
        {
            RefuseEmpty();
        }
        return std::nullopt;
    }
    TraceRecord record = m_order.Take();
    m_first = account.packets == 0 ? record.time : m_first;
    if (__builtin_sub_overflow(record.time, m_first, &record.time))
    {
        Refuse(Where(record.position),
               "it comes over 292 years after the first record, beyond ns-3's range of time");
    }
    if (account.packets++ > 0)
    {
        account.clock.Add(record.time - account.span);
    }
    account.span = record.time;
    account.bytes += record.size;
    return record;
}

void
TraceReader::ReadAhead()
{
    try
    {
        while (!m_ended && !m_order.IsSettled())
        {
            if (TraceRow row; m_parser->Next(row))
            {
                Admit(row);
                continue;
            }
            m_ended = true;
            m_account->cutShort = m_account->cutShort || m_source->IsCutShort();
        }
    }
    catch (const RareEventError& error)
    {
        m_ended = true;
        m_fault =
            std::make_exception_ptr(RareEventError(Where(m_parser->GetPosition()) + error.what()));
    }
}

void
TraceReader::Admit(const TraceRow& row)
{
    TraceAccount& account = *m_account;
    TraceRecord record = row.record;
    record.position = m_parser->GetPosition();
    if (record.size == 0)
    {
        Refuse("the size 0 is not positive");
    }
    const uint64_t step = m_order.GetStepBack(record);
    if (!m_order.Add(record) || (step > 0 && !m_capture && m_order.IsShuffled()))
    {
        Refuse("time runs backwards by ",
               static_cast<double>(step) / 1e9,
               " s, too far or too often to be put right; ",
               account.interfaces.CountKept() > 1 ? "pick one of " + account.interfaces.List()
               : m_capture ? "sort the capture with reordercap, or split it where its clock jumps"
                           : "sort the rows by time, or set " + Setting("Times", "gaps") +
                                 " if they hold gaps");
    }
    account.moved += step > 0 ? 1 : 0;
    account.furthest = std::max(account.furthest, step);
    account.directions.Add(row);
}

void
TraceReader::RefuseEmpty() const
{
    const TraceAccount& account = *m_account;
    if (account.rows == 0)
    {
        Refuse(Where(0),
               "it holds no packets",
               account.cutShort ? ", as it is truncated; copy the file again"
               : m_capture      ? ""
                                : "; expected a time and a size on each line");
    }
    if (!account.interfaces.IsChoiceFound())
    {
        Refuse(Where(0),
               "it has no packets of interface ",
               Quote(account.settings.interface),
               "; pick one of ",
               account.interfaces.List());
    }
    if (account.sizeless > 0)
    {
        Refuse(Where(0), "none of its rows has a size; check ", Setting("SizeColumn"));
    }
    Refuse(Where(0),
           "none of its ",
           Counted(account.rows, "packet"),
           " passes the filter ",
           Quote(account.settings.filter, 200),
           "; run without it to see the directions",
           m_capture ? ", and mind that a filter sees only the captured bytes, and nothing behind "
                       "a VLAN tag unless it starts with 'vlan and'"
                     : "");
}

std::string
TraceReader::Where(uint64_t position) const
{
    const std::string place = position ? Text(m_capture ? ", packet " : ", line ", position) : "";
    return Text("trace ", Quote(m_account->path, 200), place, ": ");
}

bool
TraceReader::IsPipe() const
{
    return m_pipe;
}

const std::shared_ptr<TraceAccount>&
TraceReader::GetAccount() const
{
    return m_account;
}

} // namespace ns3::rare
