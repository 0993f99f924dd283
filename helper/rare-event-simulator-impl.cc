// SPDX-License-Identifier: GPL-2.0-only

#include "rare-event-simulator-impl.h"

#include "attached-study.h"

#include "ns3/config.h"
#include "ns3/json-text.h"
#include "ns3/log.h"
#include "ns3/output-file.h"
#include "ns3/rank-link.h"
#include "ns3/rare-event-error.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/string.h"

#include <iostream>
#include <unistd.h>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("RareEventSimulatorImpl");

NS_OBJECT_ENSURE_REGISTERED(RareEventSimulatorImpl);

TypeId
RareEventSimulatorImpl::GetTypeId()
{
    using Self = RareEventSimulatorImpl;
    static TypeId tid =
        TypeId("ns3::RareEventSimulatorImpl")
            .SetParent<DefaultSimulatorImpl>()
            .SetGroupName("RareEvent")
            .AddConstructor<Self>()
            .AddAttribute("Queue",
                          "The Config path of the queues to measure, or 'all'. Empty lists them.",
                          StringValue(""),
                          MakeStringAccessor(&Self::m_queue),
                          MakeStringChecker())
            .AddAttribute("Measure",
                          "What to estimate: loss, backlog, delay or overflow.",
                          StringValue("loss"),
                          MakeStringAccessor(&Self::m_measure),
                          MakeStringChecker())
            .AddAttribute("Levels",
                          "Packets, or seconds of delay, such as '20,40'. Empty gives the whole "
                          "distribution.",
                          StringValue(""),
                          MakeStringAccessor(&Self::m_levels),
                          MakeStringChecker())
            .AddAttribute("Json",
                          "A file for the report, if any.",
                          StringValue(""),
                          MakeStringAccessor(&Self::m_json),
                          MakeStringChecker())
            .AddAttribute("Csv",
                          "A file for the estimates, if any.",
                          StringValue(""),
                          MakeStringAccessor(&Self::m_csv),
                          MakeStringChecker())
            .AddAttribute("Plot",
                          "A file for their plot, if any.",
                          StringValue(""),
                          MakeStringAccessor(&Self::m_plot),
                          MakeStringChecker());
    return tid;
}

void
RareEventSimulatorImpl::Run()
{
    if (m_attached)
    {
        DefaultSimulatorImpl::Run();
        return;
    }
    NS_LOG_FUNCTION(this);
    m_attached = true;
    std::cout << std::flush;
    std::fflush(nullptr);
    try
    {
        ReadHandover();
        Attach();
    }
    catch (const rare::EchoedError&)
    {
        NS_LOG_INFO("The first rank has the message, and the exit status.");
    }
    catch (const RareEventError& error)
    {
        std::cerr << "error: " << error.what() << std::endl;
        _exit(1);
    }
    // What follows Run() in the program would sum up a simulation that never ran.
    rare::DisconnectRanks();
    _exit(0);
}

void
RareEventSimulatorImpl::ReadHandover()
{
    const char* text = std::getenv(HANDOVER);
    if (!text)
    {
        return;
    }
    const rare::Json handover = rare::ParseJson(text);
    rare::WriteAll(handover.at("began"), "y");
    dup2(handover.at("output"), STDOUT_FILENO);
    unsetenv("LD_PRELOAD"); // for gnuplot
    if (handover.contains("run"))
    {
        RngSeedManager::SetRun(handover["run"]);
    }
    // Names of files need not be UTF-8, and so have variables of their own.
    const auto valueOf = [](const std::string& name) {
        const char* value = std::getenv(rare::Text(HANDOVER, "_", name).c_str());
        return StringValue(value ? value : "");
    };
    for (const std::string name : handover.at("own"))
    {
        SetAttribute(name, valueOf(name));
    }
    for (const std::string name : handover.at("study"))
    {
        Config::SetDefault("ns3::RareEventHelper::" + name, valueOf(name));
    }
}

void
RareEventSimulatorImpl::Attach() const
{
    const rare::AttachedStudy study(m_measure, m_levels);
    const rare::ReportFiles files{m_json, m_csv, m_plot};
    files.Check();
    if (!m_queue.empty())
    {
        files.Publish(study.Run(m_queue));
        return;
    }
    const rare::QueueListing listing = rare::QueueListing::Make();
    std::cout << (listing.sites.empty() ? "The simulation has no queue disc, and no device with a "
                                          "queue that can be measured.\n"
                                        : listing.Table())
              << std::flush;
    if (!m_json.empty())
    {
        listing.Report().WriteJson(m_json);
    }
}

} // namespace ns3
