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

/** @return all records of a file */
inline Records
ReadPath(const std::string& path, const TraceFormat& format = {})
{
    Records records;
    TraceReader reader(path, format);
    while (const auto record = reader.Next())
    {
        records.emplace_back(record->time, record->size);
    }
    return records;
}

/** @return all records of a file with this content */
inline Records
Read(const std::string& content, const TraceFormat& format = {})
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
    return ReadPath(file.path, format);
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
        return testing::AssertionResult(std::string(error.what()).find(phrase) != std::string::npos)
               << "the message is: " << error.what();
    }
    return testing::AssertionFailure() << "it was accepted";
}

/** @return success if a file with this content is refused with a message that holds a phrase */
inline testing::AssertionResult
Refuses(const std::string& content, const std::string& phrase, const TraceFormat& format = {})
{
    return Throws([&] { Read(content, format); }, phrase);
}

} // namespace ns3::rare::test

#endif // TRACE_TEST_SUPPORT_H
