// SPDX-License-Identifier: GPL-2.0-only

#include "saved-jobs.h"

#include "ns3/counters-json.h"
#include "ns3/packed-bytes.h"
#include "ns3/rare-event-error.h"

#include <boost/beast/core/detail/base64.hpp>

namespace ns3::rare
{

namespace
{

namespace base64 = boost::beast::detail::base64;

/// Marks a replication whose study pooled its rounds, which the first release did not.
constexpr const char* POOLED = "pooled";

/// @return the name in a resume file of the replications of a subject
std::string
ReplicationsName(uint64_t subject)
{
    return "replication " + Digest{subject}.Hex();
}

/**
 * @param series gets its means to save and recall
 * @param file where to
 * @param name of the series there
 * @param write gives a result as JSON, or null if it is not to be saved
 * @param read fills a result from its entry in the file, and returns whether it could
 */
void
Save(JobSeries& series,
     ResumeFile& file,
     const std::string& name,
     const std::function<Json(const void*)>& write,
     const std::function<bool(const Json&, void*)>& read)
{
    series.keep = [=, &file](uint64_t number, const void* result, double cpuSeconds) {
        if (const Json data = write(result); !data.is_null())
        {
            file.Keep(Text(name, " ", number),
                      {{"cpuSeconds", cpuSeconds}, {POOLED, true}, {"data", data}});
        }
    };
    series.recall = [=, &file](uint64_t number, void* result) -> std::optional<double> {
        const Json kept = file.Find(Text(name, " ", number));
        if (kept.contains("data") && kept.value("cpuSeconds", Json()).is_number() &&
            read(kept, result))
        {
            return kept["cpuSeconds"].get<double>();
        }
        return std::nullopt;
    };
}

} // namespace

uint64_t
CountStandingAlone(const ResumeFile& file, uint64_t subject)
{
    uint64_t count = 0;
    for (;; ++count)
    {
        const Json kept = file.Find(Text(ReplicationsName(subject), " ", count));
        if (!kept.contains("data") || kept.contains(POOLED))
        {
            return count;
        }
    }
}

void
SaveReplications(JobSeries& series, const StudyTask& task, ResumeFile& file, uint64_t subject)
{
    const auto write = [&task](const void* results) {
        const Replication& first = ReplicationAt(task, results, 0);
        Json all;
        for (std::size_t i = 0; i < task.Count() && !first.ended && first.overshoot == 0; ++i)
        {
            const Json one = JsonOf(ReplicationAt(task, results, i).counters);
            all.push_back(one.is_null() ? Json::object() : one);
        }
        return all.size() == 1 ? all[0] : all;
    };
    const auto read = [&task](const Json& kept, void* results) {
        const Json all = kept["data"].is_array() ? kept["data"] : Json::array({kept["data"]});
        bool whole = all.size() == task.Count();
        for (std::size_t i = 0; whole && i < all.size(); ++i)
        {
            whole = ReadCounters(all[i], ReplicationAt(task, results, i).counters);
        }
        if (!whole)
        {
            std::memset(results, 0, task.Count() * task.Stride()); // The job runs again.
        }
        ReplicationAt(task, results, 0).standsAlone = whole && !kept.contains(POOLED);
        return whole;
    };
    Save(series, file, ReplicationsName(subject), write, read);
}

void
SaveTuning(JobSeries& series, ResumeFile& file)
{
    const Digest name = Digest() << series.key << series.size << RARE_EVENT_VERSION
                                 << __BYTE_ORDER__;
    Save(
        series,
        file,
        "tuning " + name.Hex(),
        [&series](const void* result) {
            const std::string bytes = Pack(series.BytesOf(result));
            std::string text(base64::encoded_size(bytes.size()), '\0');
            base64::encode(text.data(), bytes.data(), bytes.size());
            return Json(text);
        },
        [&series](const Json& kept, void* result) {
            const Json& data = kept["data"];
            const std::string text = data.is_string() ? data.get<std::string>() : "";
            std::string bytes(text.size(), '\0');
            bytes.resize(base64::decode(bytes.data(), text.data(), text.size()).first);
            return data.is_string() && Unpack(bytes, result, series.size);
        });
}

} // namespace ns3::rare
