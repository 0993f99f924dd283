// SPDX-License-Identifier: GPL-2.0-only

// A script that runs its own studies and writes their files, in a locale of its choice.

#include "ns3/bare-server.h"
#include "ns3/burst-source-helpers.h"
#include "ns3/command-line.h"
#include "ns3/double.h"
#include "ns3/node.h"
#include "ns3/pointer.h"
#include "ns3/poisson-helper.h"
#include "ns3/rare-event-error.h"
#include "ns3/rare-event-helper.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <clocale>
#include <csignal>
#include <iostream>
#include <locale>

using namespace ns3;

/// @return the locales of C++ and C, and which of some signals have their default action
static std::string
Surroundings()
{
    std::string text = std::locale().name() + std::setlocale(LC_ALL, nullptr);
    for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGPIPE, SIGXFSZ})
    {
        struct sigaction action = {};
        sigaction(number, nullptr, &action);
        text += action.sa_handler == SIG_DFL ? '+' : '-';
    }
    return text;
}

int
main(int argc, char* argv[])
{
    std::string locale;
    bool onlyC = false;
    std::string label = "link";
    uint32_t studies = 1;
    CommandLine line;
    line.AddValue("locale", "The locale to take", locale);
    line.AddValue("onlyC", "Whether to take it with setlocale() alone", onlyC);
    line.AddValue("label", "The name of the measure", label);
    line.AddValue("studies", "How many to run; with 0, the simulator runs as usual", studies);
    line.Parse(argc, argv);

    if (!locale.empty() && onlyC && !std::setlocale(LC_ALL, locale.c_str()))
    {
        return 2;
    }
    if (!locale.empty() && !onlyC)
    {
        std::cout.imbue(std::locale(locale));
        std::locale::global(std::locale(locale));
    }
    const auto service =
        CreateObjectWithAttributes<ConstantRandomVariable>("Constant", DoubleValue(0.001));
    const auto server = CreateObjectWithAttributes<BareServer>("ServiceTime",
                                                               PointerValue(service),
                                                               "Capacity",
                                                               UintegerValue(2000));
    const auto node = CreateObject<Node>();
    PoissonHelper(server, 800).Install(node);
    MarkovFluidHelper bursts(Address(), DataRate(500000), MilliSeconds(4), MilliSeconds(8));
    bursts.SetAttribute("Server", PointerValue(server));
    bursts.SetAttribute("Rates", StringValue("0bps,0.5Mbps"));
    bursts.Install(node);
    if (studies == 0)
    {
        Simulator::Stop(Seconds(4));
        Simulator::Run();
    }

    const std::string before = Surroundings();
    for (uint32_t i = 0; i < studies; ++i)
    {
        try
        {
            RareEventHelper study;
            study.SetAttribute("WarmUp", TimeValue(MilliSeconds(1500)));
            study.SetAttribute("MinProbability", DoubleValue(2.5e-7));
            study.MeasureBacklog(server).Named(label).AtLevels(
                {QueueSize("4000B"), QueueSize("6000B"), QueueSize("8000B")});
            const RareEventReport report = study.Run();
            report.WriteJson("r.json");
            report.WriteCsv("r.csv");
            report.WritePlot("r.svg");
            std::cout << RareEventReport::ReadJson("r.json") << std::flush;
        }
        catch (const RareEventError& error)
        {
            std::cerr << "error: " << error.what() << std::endl;
            return 1;
        }
    }
    Simulator::Destroy();
    return Surroundings() == before ? 0 : 3;
}
