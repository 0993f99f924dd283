// SPDX-License-Identifier: GPL-2.0-only

#include "study-diagnostic.h"

#include <algorithm>

namespace ns3::rare
{
namespace
{

/// The code of each kind, in their order.
constexpr std::array CODES{
    "no-hit",          "not-ready",          "few-trials",     "time-limit",    "interrupted",
    "part-of-horizon", "no-traffic",         "no-randomness",  "overloaded",    "not-stationary",
    "unreachable",     "out-of-range",       "heavy-tail",     "not-tiltable",  "weights",
    "counts-disagree", "one-set-up",         "several-runs",   "too-far",       "extrapolated",
    "wrong-rates",     "worker-crashed",     "runs-disagree",  "not-saved",     "slow-checkpoints",
    "live-peer",       "not-repeated",       "threads",        "ordinary-runs", "unwatched",
    "files-written",   "miscounted",         "lost-elsewhere", "not-counted",   "rare-cause",
    "resolution",      "foreign-randomness", "slow-cause",     "no-paths"};
static_assert(CODES.size() == Diagnostic::NO_PATHS + 1);

} // namespace

std::optional<Diagnostic::Kind>
Diagnostic::KindOf(const std::string& code)
{
    const auto found = std::find(CODES.begin(), CODES.end(), code);
    return found == CODES.end() ? std::nullopt
                                : std::optional(static_cast<Kind>(found - CODES.begin()));
}

Diagnostic::operator RareEventWarning() const
{
    return {CODES[kind], message};
}

} // namespace ns3::rare
