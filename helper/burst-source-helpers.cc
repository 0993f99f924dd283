// SPDX-License-Identifier: GPL-2.0-only

#include "burst-source-helpers.h"

#include "ns3/double.h"
#include "ns3/markov-fluid-application.h"
#include "ns3/markov-slotted-application.h"
#include "ns3/rare-event-error.h"
#include "ns3/string.h"
#include "ns3/tpbs-application.h"

#include <iomanip>

namespace ns3
{

namespace
{

using Matrix = rare::MarkovSource::Matrix;

/// @return the items, with commas between them
template <typename Item>
std::string
Joined(const std::vector<Item>& items)
{
    std::string text;
    for (const Item& item : items)
    {
        text += rare::Text(std::setprecision(17), text.empty() ? "" : ",", item);
    }
    return text;
}

/// @return a matrix as an attribute takes it
StringValue
ValueOf(const Matrix& matrix)
{
    std::string text;
    for (const auto& row : matrix)
    {
        text += (text.empty() ? "" : ";") + Joined(row);
    }
    return {text};
}

/// @return the generator of a source that is off in its first state and on in its second
Matrix
OnOffGenerator(const Time& meanOn, const Time& meanOff)
{
    const double on = meanOn.GetSeconds();
    const double off = meanOff.GetSeconds();
    if (on <= 0 || off <= 0)
    {
        rare::Refuse("the mean times on and off are ",
                     on,
                     " s and ",
                     off,
                     " s; give positive ones");
    }
    return {{-1 / off, 1 / off}, {1 / on, -1 / on}};
}

} // namespace

TpbsHelper::TpbsHelper(const Address& remote,
                       double silenceProbability,
                       Time meanSilence,
                       Time interval)
    : DatagramSourceHelper(TpbsApplication::GetTypeId(), remote)
{
    // The attribute system would abort on NaN without naming the value.
    if (!std::isfinite(silenceProbability))
    {
        rare::Refuse("the silence probability is ",
                     silenceProbability,
                     "; give one above 0 and at most 1");
    }
    SetAttribute("SilenceProbability", DoubleValue(silenceProbability));
    SetAttribute("MeanSilence", TimeValue(meanSilence));
    SetAttribute("Interval", TimeValue(interval));
}

MarkovFluidHelper::MarkovFluidHelper(const Address& remote,
                                     DataRate peak,
                                     Time meanOn,
                                     Time meanOff,
                                     DataRate low)
    : MarkovFluidHelper(remote, {low, peak}, OnOffGenerator(meanOn, meanOff))
{
}

MarkovFluidHelper::MarkovFluidHelper(const Address& remote,
                                     const std::vector<DataRate>& rates,
                                     const Matrix& generator)
    : DatagramSourceHelper(MarkovFluidApplication::GetTypeId(), remote)
{
    rare::MarkovSource::Fluid(std::vector<double>(rates.size()), generator); // refuses early
    SetAttribute("Rates", StringValue(Joined(rates)));
    SetAttribute("Generator", ValueOf(generator));
}

MarkovSlottedHelper::MarkovSlottedHelper(const Address& remote,
                                         Time slot,
                                         const std::vector<uint32_t>& packets,
                                         const Matrix& transitions)
    : DatagramSourceHelper(MarkovSlottedApplication::GetTypeId(), remote)
{
    rare::MarkovSource::Slotted({packets.begin(), packets.end()}, transitions); // refuses early
    SetAttribute("Slot", TimeValue(slot));
    SetAttribute("Packets", StringValue(Joined(packets)));
    SetAttribute("Transitions", ValueOf(transitions));
}

} // namespace ns3
