// SPDX-License-Identifier: GPL-2.0-only

// The four-layer ATM switch of L'Ecuyer and Champoux, with their examples and variants.
// doc/switch.rst has the routes that the paper leaves open.

#include "example-study.h"

#include "ns3/rare-event-module.h"
#include "ns3/socket.h"

#include <algorithm>
#include <numeric>

using namespace ns3;
using rare::Refuse;

namespace
{

/// The flags that an example sets, and what they mean.
const std::vector<std::pair<std::string, std::string>> PARAMETERS{
    {"level", "The level of the measured node, which is its first"},
    {"m0", "Sources for each node of level 1"},
    {"m1", "Nodes of level 1 for each of level 2"},
    {"m2", "Nodes of level 2, and of level 3"},
    {"rates", "The cells that a node sends in a slot, by level"},
    {"buffers", "The cells that a buffer holds, by level"},
    {"on", "The mean slots of a burst"},
    {"off", "The mean slots of a silence"},
    {"hot", "At level 3 or 4: the sources that send to the measured node"}};

/// The values of those flags, by example.
const std::map<std::string, std::vector<std::string>> EXAMPLES{
    {"1", {"2", "2", "25", "1", "1,3,3,1", "512,512,512,512", "50", "5000", ""}},
    {"2", {"2", "2", "25", "1", "1,3,3,1", "512,512,512,512", "50", "5000", ""}},
    {"3", {"3", "2", "3", "10", "1,2,2,1", "512,512,256,512", "50", "1000", "0,2,6,12,18,24"}},
    {"4", {"3", "2", "3", "10", "1,2,2,1", "512,512,256,512", "50", "1000", "0,2,6,12,18,24"}},
    {"5", {"4", "5", "10", "6", "1,4,4,1", "512,512,512,512", "50", "2000", "0,5,50,100,150,200"}},
    {"6", {"3", "2", "3", "10", "1,2,2,1", "256,256,256,512", "50", "1000", "0,2,6,12,18,24"}},
    {"7", {"4", "2", "5", "5", "1,5,5,1", "512,512,512,512", "50", "2000", "0,10"}},
    {"8", {"4", "5", "10", "6", "1,4,4,1", "512,512,512,256", "50", "2000", "0,5,50,100,150,200"}},
    {"9", {"3", "2", "3", "10", "1,2,2,1", "256,256,256,512", "50", "1000", "0,2,6,12,18,24"}},
    {"10", {"4", "2", "5", "5", "1,5,5,1", "512,512,512,512", "50", "200", "0,10"}},
    {"11", {"4", "4", "6", "8", "1,3,3,1", "500,500,500,500", "50", "1000", "0,4,24,48"}}};

/// @return the four whole numbers of a flag
std::vector<uint32_t>
ByLevel(const rare::StudyFlags& flags, const std::string& name)
{
    std::vector<uint32_t> numbers = flags.Wholes(name, 1, 1000000000, rare::Quantity::PACKETS);
    if (numbers.size() != 4)
    {
        Refuse("--", name, " is ", flags.Get(name), "; give four numbers, one for each level");
    }
    return numbers;
}

/// The switch that the flags describe.
class Model
{
  public:
    explicit Model(const rare::StudyFlags& flags)
        : m_flags(flags),
          m_level(flags.Whole("level", 1, 4)),
          m_m0(flags.Whole("m0", 1, 10000)),
          m_m1(flags.Whole("m1", 1, 1000)),
          m_m2(flags.Whole("m2", 1, 1000)),
          m_helper(m_m0, m_m1, m_m2, m_level)
    {
        const std::vector<uint32_t> rates = ByLevel(flags, "rates");
        const std::vector<uint32_t> buffers = ByLevel(flags, "buffers");
        for (uint32_t level = 1; level <= 4; ++level)
        {
            m_helper.SetNodeAttribute(level, "CellsPerSlot", UintegerValue(rates[level - 1]));
            m_helper.SetNodeAttribute(level, "BufferSize", UintegerValue(buffers[level - 1]));
        }
        m_helper.SetSourceAttribute("MeanOn", DoubleValue(flags.Number("on", 1, 1e9)));
        m_helper.SetSourceAttribute("MeanOff", DoubleValue(flags.Number("off", 1, 1e9)));
        Route();
        SetVariant();
    }

    /// @param study gets the measure of a new switch
    void Measure(RareEventHelper& study)
    {
        const std::vector<QueueSize> sizes = m_flags.Packets("buffer");
        if (sizes.size() == 1)
        {
            m_helper.SetNodeAttribute(m_level, "BufferSize", UintegerValue(sizes[0].GetValue()));
        }
        const Ptr<SlottedSwitch> fabric = m_helper.Install();
        const Ptr<SlottedSwitchNode> node = fabric->GetNode(m_level, 0);
        RareEventMeasure loss = study.MeasureLoss(node);
        if (m_flags.Get("variant") == "E")
        {
            loss.Named("VBR cells").ForFlow([](const RareEventPacket& cell) {
                SocketPriorityTag tag;
                return !cell.packet->PeekPacketTag(tag);
            });
        }
        if (sizes.size() > 1)
        {
            loss.AtBufferSizes(sizes);
        }
        if (m_flags.Given("factors"))
        {
            const std::string vary = m_flags.Choice("vary", {"off", "on", "both"});
            const ApplicationContainer all = fabric->GetSources();
            ApplicationContainer hot;
            for (const uint32_t source : m_hot)
            {
                hot.Add(all.Get(source));
            }
            loss.Against(hot,
                         vary == "off"  ? RareEvent::MEAN_OFF
                         : vary == "on" ? RareEvent::MEAN_ON
                                        : RareEvent::MEAN_ON_AND_OFF,
                         m_flags.List("factors", rare::Quantity::SHARE));
        }
    }

  private:
    /// The hot sources send to the measured node, and the others evenly to the rest.
    void Route()
    {
        const uint32_t ports = m_m1 * m_m2;
        if (m_level <= 2)
        {
            m_hot.resize(m_level == 1 ? m_m0 : m_m0 * m_m1);
            std::iota(m_hot.begin(), m_hot.end(), 0);
            return;
        }
        m_hot = m_flags.Wholes("hot", 0, m_m0 * ports - 1);
        const uint32_t taken = m_level == 3 ? m_m1 : 1;
        if (m_hot.empty() || (taken == ports && m_hot.size() < std::size_t{m_m0} * ports))
        {
            Refuse("--hot is '",
                   m_flags.Get("hot"),
                   "'; name at least one source, and all if level ",
                   m_level,
                   " has only one node");
        }
        for (uint32_t source = 0, others = 0; source < m_m0 * ports; ++source)
        {
            const bool hot = std::count(m_hot.begin(), m_hot.end(), source) > 0;
            m_helper.SetDestination(source, hot ? 0 : taken + others++ % (ports - taken));
        }
    }

    /// Apply the paper's section 4.5.
    void SetVariant()
    {
        const std::string variant = m_flags.Choice("variant", {"A", "B", "C", "D", "E"});
        m_helper.SetAttribute("Routing",
                              StringValue(variant == "B"   ? "cell"
                                          : variant == "C" ? "burst"
                                                           : "fixed"));
        if (variant == "D")
        {
            m_helper.SetNodeAttribute(3, "Buffers", UintegerValue(m_flags.Whole("k", 1, 1024)));
            m_helper.SetNodeAttribute(
                3,
                "Scheduling",
                StringValue(m_flags.Choice("scheduling", {"round-robin", "longest-first"})));
        }
        if (variant == "E")
        {
            const std::vector<uint32_t> periods = m_flags.Wholes("cbr", 1, 1000000);
            if (periods.size() != 2)
            {
                Refuse("--cbr is ", m_flags.Get("cbr"), "; give the slots on and off, like 1,9");
            }
            for (uint32_t level = 1; level <= 4; ++level)
            {
                m_helper.SetNodeAttribute(level, "Scheduling", StringValue("priority"));
            }
            for (const uint32_t source : m_hot)
            {
                m_helper.AddConstantSource(source / m_m0, 0, periods[0], periods[1]);
            }
        }
    }

    const rare::StudyFlags& m_flags; //!< The description
    uint32_t m_level;                //!< Of the measured node
    uint32_t m_m0;                   //!< Sources for each node of level 1
    uint32_t m_m1;                   //!< Nodes of level 1 for each of level 2
    uint32_t m_m2;                   //!< Nodes of level 2
    SlottedSwitchHelper m_helper;    //!< Makes the switch
    std::vector<uint32_t> m_hot;     //!< The sources that feed the measured node
};

/// The program.
void
Run(int argc, char* argv[])
{
    rare::StudyFlags flags("rare-event-atm-switch",
                           "Estimates the cell loss at one node of a layered, slotted switch.");
    flags.Add("example", "The paper's example, from 1 to 11, which sets the next nine flags", "1");
    for (const auto& [name, help] : PARAMETERS)
    {
        flags.Add(name, help);
    }
    flags.Add("buffer", "The cells that the measured buffer holds; a list gives a curve");
    flags.Add("factors", "Also give the loss at these factors on a mean period of the hot sources");
    flags.Add("vary", "That period: off, on or both", "off");
    flags.Add("variant",
              "A: fixed routes; B, C: a random destination for each cell or burst; D: several "
              "buffers at level 3; E: a CBR source with priority beside each hot one",
              "A");
    flags.Add("k", "Variant D: the buffers of a node", "2");
    flags.Add("scheduling", "Variant D: round-robin or longest-first", "round-robin");
    flags.Add("cbr", "Variant E: the slots on and off", "1,19");
    flags.Parse(argc, argv);
    const std::string example =
        flags.Choice("example", {"1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11"});
    const auto& values = EXAMPLES.at(example);
    for (std::size_t i = 0; i < PARAMETERS.size(); ++i)
    {
        flags.SetDefault(PARAMETERS[i].first, values[i]);
    }
    if (example == "4")
    {
        // Example 4 varies the burst at a fixed load of 1/21; Example 2 keeps the silence instead.
        flags.SetDefault("off", rare::Text(20 * flags.Number("on", 1, 5e7)));
    }
    RareEventHelper study;
    Model(flags).Measure(study);
    flags.Run(study);
}

} // namespace

int
main(int argc, char* argv[])
{
    return rare::RunProgram(&Run, argc, argv);
}
