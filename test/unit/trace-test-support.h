// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_TEST_SUPPORT_H
#define TRACE_TEST_SUPPORT_H

#include "ns3/rare-event-error.h"
#include "ns3/trace-reader.h"

#include <fstream>
#include <gtest/gtest.h>
#include <unistd.h>
#include <vector>

namespace ns3::rare::test
{

/** Nanoseconds and bytes. */
using Records = std::vector<std::pair<int64_t, uint32_t>>;

/** All that a reader gives. */
struct Reading
{
    Records records;                       //!< In order
    std::vector<TraceRecord> whole;        //!< The same, with all their fields
    std::shared_ptr<TraceAccount> account; //!< At the end

    /** @return the finding with a code, for a link of 10 Mb/s; one with no message if none */
    TraceFinding Find(const std::string& code) const
    {
        for (const TraceFinding& finding : account->GetFindings(1e7))
        {
            if (finding.warning.code == code)
            {
                return finding;
            }
        }
        return {};
    }
};

/** @return settings with one member changed */
template <typename Member, typename Value>
TraceSettings
With(Member TraceSettings::*member, const Value& value, TraceSettings settings = {})
{
    settings.*member = value;
    return settings;
}

/** @return the reading of a file */
inline Reading
ReadPath(const std::string& path, const TraceSettings& settings = {})
{
    TraceReader reader(path, settings);
    Reading reading{{}, {}, reader.GetAccount()};
    while (const auto record = reader.Next())
    {
        reading.records.emplace_back(record->time, record->size);
        reading.whole.push_back(*record);
    }
    return reading;
}

/** @return the reading of a file with this content */
inline Reading
ReadAll(const std::string& content, const TraceSettings& settings = {})
{
    struct File
    {
        std::string path = Text(testing::TempDir(), "rare-event-trace-", getpid());

        ~File()
        {
            unlink(path.c_str());
        }
    } file;

    std::ofstream(file.path, std::ios::binary) << content;
    return ReadPath(file.path, settings);
}

/** @return all records of a file with this content */
inline Records
Read(const std::string& content, const TraceSettings& settings = {})
{
    return ReadAll(content, settings).records;
}

/** @return success if a text holds a phrase */
inline testing::AssertionResult
Holds(const std::string& text, const std::string& phrase)
{
    return testing::AssertionResult(text.find(phrase) != std::string::npos) << "it is: " << text;
}

/** @return success if an action is refused with a message that holds a phrase */
template <typename Action>
testing::AssertionResult
Throws(const Action& action, const std::string& phrase)
{
    try
    {
        action();
    }
    catch (const RareEventError& error)
    {
        return Holds(error.what(), phrase);
    }
    return testing::AssertionFailure() << "it was accepted";
}

/** @return success if a file with this content is refused with a message that holds a phrase */
inline testing::AssertionResult
Refuses(const std::string& content, const std::string& phrase, const TraceSettings& settings = {})
{
    return Throws([&] { Read(content, settings); }, phrase);
}

} // namespace ns3::rare::test

#endif // TRACE_TEST_SUPPORT_H
