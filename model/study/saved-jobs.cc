// SPDX-License-Identifier: GPL-2.0-only

#include "saved-jobs.h"

#include "ns3/packed-bytes.h"
#include "ns3/rare-event-error.h"
#include "ns3/tally-json.h"

#include <boost/beast/core/detail/base64.hpp>

namespace ns3::rare
{

namespace
{

namespace base64 = boost::beast::detail::base64;

/**
 * @param series gets its means to save and recall
 * @param file where to
 * @param name of the series there
 * @param write gives a result as JSON, or null if it is not to be saved
 * @param read fills a result from that, and returns whether it could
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
            file.Keep(Text(name, " ", number), {{"cpuSeconds", cpuSeconds}, {"data", data}});
        }
    };
    series.recall = [=, &file](uint64_t number, void* result) -> std::optional<double> {
        const Json kept = file.Find(Text(name, " ", number));
        if (kept.contains("data") && kept.value("cpuSeconds", Json()).is_number() &&
            read(kept["data"], result))
        {
            return kept["cpuSeconds"].get<double>();
        }
        return std::nullopt;
    };
}

} // namespace

void
SaveReplications(JobSeries& series, ResumeFile& file, uint64_t subject)
{
    Save(
        series,
        file,
        "replication " + Digest{subject}.Hex(),
        [](const void* result) {
            const auto& ledger = *static_cast<const Ledger*>(result);
            return ledger.ended || ledger.overshoot > 0 ? Json() : JsonOf(ledger.tally);
        },
        [](const Json& data, void* result) {
            return ReadTally(data, static_cast<Ledger*>(result)->tally);
        });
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
        [&series](const Json& data, void* result) {
            const std::string text = data.is_string() ? data.get<std::string>() : "";
            std::string bytes(text.size(), '\0');
            bytes.resize(base64::decode(bytes.data(), text.data(), text.size()).first);
            return data.is_string() && Unpack(bytes, result, series.size);
        });
}

} // namespace ns3::rare
