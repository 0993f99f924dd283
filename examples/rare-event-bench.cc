// SPDX-License-Identifier: GPL-2.0-only

// What each method costs to 10%, beside plain ns-3 on the same network in the same run.

#include "example-benchmark.h"
#include "example-program-cost.h"

#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/rare-event-module.h"

#include <chrono>
#include <future>
#include <iomanip>
#include <sched.h>

using namespace ns3;
using rare::ProgramCost;
using rare::Text;

namespace
{

/// @return the report of a study of the loss at a queue
RareEventReport
StudyLoss(Ptr<Object> queue,
          const std::string& method,
          const std::map<std::string, std::string>& attributes = {{"Jobs", "1"}},
          const std::vector<QueueSize>& sizes = {})
{
    RareEventHelper study;
    study.SetAttribute("Method", StringValue(method));
    for (const auto& [name, value] : attributes)
    {
        study.SetAttribute(name, StringValue(value));
    }
    RareEventMeasure loss = study.MeasureLoss(queue);
    if (!sizes.empty())
    {
        loss.AtBufferSizes(sizes);
    }
    return study.Run();
}

/// @return the loss of a report, and whether it counts
std::string
LossOf(const RareEventReport& report)
{
    const RareEventEstimate& loss = report.estimates[0];
    return Text(std::setprecision(2),
                "loss ",
                loss.value.value_or(NAN),
                report.warnings.empty() ? "" : " (" + report.warnings[0].code + ")");
}

/// Print the cost of each method at a queue disc, and destroy the simulation.
void
CompareMethods(const std::string& title,
               Ptr<QueueDisc> disc,
               const std::vector<std::string>& methods)
{
    std::vector<RareEventReport> reports;
    reports.reserve(methods.size());
    for (const std::string& method : methods)
    {
        reports.push_back(StudyLoss(disc, method));
    }
    const double packet = rare::PlainPacketSeconds(disc);
    // Losses that are independent; they come in runs, so the truth is more.
    const double plain = std::pow(1.96 / 0.1, 2) / reports[0].estimates[0].value.value_or(NAN);
    std::cout << title << ": a plain packet takes " << packet * 1e6
              << " us; plain ns-3, extrapolated, at least " << plain << " of them\n";
    for (std::size_t i = 0; i < methods.size(); ++i)
    {
        std::cout << std::setw(8) << methods[i] << ": " << LossOf(reports[i]) << ", "
                  << reports[i].cpuSeconds << " s, " << reports[i].cpuSeconds / packet
                  << " plain packets" << std::endl;
    }
}

/// @return the queue disc of MakeBottleneck(0.5, 9), with its traffic from all nodes but two
Ptr<QueueDisc>
MakeTree(uint32_t nodes)
{
    if (nodes == 2)
    {
        return rare::MakeBottleneck(0.5, 9);
    }
    const rare::ExampleLink link(DataRate("10Mbps"),
                                 "ns3::FifoQueueDisc",
                                 QueueSize("7p"),
                                 QueueSize("1p"));
    PointToPointHelper access;
    access.SetDeviceAttribute("DataRate", StringValue("10Gbps"));
    InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    Ipv4AddressHelper addresses("10.2.0.0", "255.255.255.252");
    // ns-3 searches all interfaces of a router for each packet, so none gets more than this.
    constexpr uint32_t FAN_IN = 25;
    const NodeContainer hosts(nodes - 2);
    stack.Install(hosts);
    for (uint32_t i = 0; i < hosts.GetN(); ++i)
    {
        const Ptr<Node> host = hosts.Get(i);
        const Ptr<Node> parent = i < FAN_IN ? link.nodes.Get(0) : hosts.Get(i / FAN_IN - 1);
        const Ipv4Address router = addresses.Assign(access.Install(host, parent)).GetAddress(1);
        addresses.NewNetwork();
        Ipv4StaticRoutingHelper()
            .GetStaticRouting(host->GetObject<Ipv4>())
            ->SetDefaultRoute(router, 1);
        PoissonHelper source(link.sink, 625.0 / (nodes - 2));
        source.SetAttribute("PacketSize", StringValue("ns3::ConstantRandomVariable[Constant=970]"));
        source.Install(host);
    }
    return link.disc;
}

/// Print the cost of tilting ever more on-off fluids, each 2/7 of the time on.
void
CompareSources(const std::vector<uint32_t>& counts)
{
    double first = 0;
    for (const uint32_t sources : counts)
    {
        // The spare capacity and the buffer grow as the square root, which keeps the loss near
        // 1e-9.
        const double scale = std::sqrt(sources / 20.0);
        const DataRate rate(
            static_cast<uint64_t>(1e6 * (sources / 3.5 + (8.5 - 20 / 3.5) * scale)));
        const auto buffer = CreateObjectWithAttributes<FluidBuffer>(
            "DataRate",
            DataRateValue(rate),
            "Size",
            UintegerValue(static_cast<uint32_t>(2.5e6 * scale)));
        MarkovFluidHelper source(Address(), DataRate("1Mbps"), Seconds(1), Seconds(2.5));
        source.SetAttribute("FluidBuffer", PointerValue(buffer));
        source.Install(NodeContainer(sources));
        const RareEventReport report = StudyLoss(buffer, "tilt");
        Simulator::Destroy();
        first = first > 0 ? first : report.cpuSeconds;
        std::cout << sources << " sources: " << LossOf(report) << ", " << report.cpuSeconds
                  << " s, " << report.cpuSeconds / first << " times the first" << std::endl;
    }
}

/// Compare one tilted study of ten buffer sizes with a study for each.
void
CompareCurve()
{
    const Ptr<QueueDisc> disc = rare::MakeBottleneck(0.5, 3);
    std::vector<QueueSize> sizes;
    double separate = 0;
    for (uint32_t size = 4; size <= 40; size += 4)
    {
        separate += StudyLoss(disc,
                              "tilt",
                              {{"Jobs", "1"}},
                              {sizes.emplace_back(QueueSizeUnit::PACKETS, size)})
                        .cpuSeconds;
    }
    std::cout << "ten sizes in one study: "
              << StudyLoss(disc, "tilt", {{"Jobs", "1"}}, sizes).cpuSeconds / separate
              << " of ten studies" << std::endl;
    Simulator::Destroy();
}

/// Compare the wall-clock time of a long study in one job and in two.
void
CompareJobs()
{
    const Ptr<QueueDisc> disc = rare::MakeBottleneck(0.5, 19);
    for (const auto& [method, precision] : {std::pair{"split", "0.05"}, {"tilt", "0.01"}})
    {
        std::array<double, 2> seconds{};
        for (std::size_t i = 0; i < seconds.size(); ++i)
        {
            const auto start = std::chrono::steady_clock::now();
            StudyLoss(disc, method, {{"Jobs", Text(i + 1)}, {"Precision", precision}});
            seconds[i] =
                std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
        }
        std::cout << method << ": one job takes " << seconds[0] << " s, and two are "
                  << seconds[0] / seconds[1] << " times as fast" << std::endl;
    }
    Simulator::Destroy();
}

/// A study by another program.
struct ProgramCase
{
    std::string name;               //!< For --case
    std::string example;            //!< That makes it; empty to attach to rare-event-bench-script
    std::vector<std::string> flags; //!< Of that example, or of the script
};

/// @return the cases of the part `programs`
std::vector<ProgramCase>
ProgramCases()
{
    const auto sojourn = [](const char* rates) {
        return std::vector<std::string>{"--lambda=0.5",
                                        rates,
                                        "--event=sojourn",
                                        "--level=40,60,100"};
    };
    return {{"sender", "", {}},
            {"load", "", {"--load=0.92", "--places=110"}},
            {"horizon", "", {"--horizon=1000s"}},
            {"links", "", {"--links=319"}},
            {"senders", "", {"--senders=639"}},
            {"own-load", "bottleneck", {"--load=0.92", "--capacity=110"}},
            {"three-hops", "tandem", sojourn("--mu=1,1,1")},
            {"five-hops", "tandem", sojourn("--mu=1,1,1,1,1")},
            {"occupancy", "atm-connection", {"--measure=occupancy"}},
            {"cross", "atm-connection", {"--measure=cross"}},
            {"tcp", "dumbbell", {"--measure=loss", "--capacity=28"}}};
}

/**
 * @param study a case
 * @param flags for its study
 * @param[out] megabytes see ProgramCost
 * @return its report, with one job
 */
RareEventReport
StudyCase(const ProgramCase& study, const std::vector<std::string>& flags, long& megabytes)
{
    std::string file = std::filesystem::temp_directory_path() / "rare-event-bench-XXXXXX";
    close(mkstemp(file.data()));
    std::vector<std::string> words{
        ProgramCost::FileOf(study.example.empty() ? "attach" : study.example),
        "--jobs=1",
        "--json=" + file};
    words.insert(words.end(), flags.begin(), flags.end());
    if (study.example.empty())
    {
        words.insert(words.end(),
                     {"--queue=/NodeList/0/DeviceList/1",
                      "--measure=loss",
                      "--",
                      ProgramCost::FileOf("bench-script")});
    }
    words.insert(words.end(), study.flags.begin(), study.flags.end());
    const ProgramCost cost(words);
    RareEventReport report = RareEventReport::ReadJson(file);
    std::filesystem::remove(file);
    report.cpuSeconds = cost.seconds;
    megabytes = cost.megabytes;
    return report;
}

/// @return the CPU-seconds of an ordinary run of the script, and its packets at the measured queue
std::pair<double, double>
RunScript(std::vector<std::string> flags, const std::string& more)
{
    flags.insert(flags.begin(), ProgramCost::FileOf("bench-script"));
    flags.insert(flags.end(), more.empty() ? 0 : 1, more);
    const ProgramCost cost(flags);
    return {cost.seconds, std::stod(cost.output)};
}

/// Print the cost of a case, beside that of plain ns-3.
void
CompareProgram(const ProgramCase& study)
{
    long megabytes = 0;
    std::string runs;
    double packet = 0;
    if (!study.example.empty())
    {
        const auto plain = StudyCase(study, {"--method=plain", "--maxSeconds=8"}, megabytes);
        packet = plain.cpuSeconds / static_cast<double>(plain.packets);
    }
    const RareEventReport report = StudyCase(study, {"--maxSeconds=600"}, megabytes);
    if (study.example.empty())
    {
        const auto [run, packets] = RunScript(study.flags, "");
        runs = Text(std::setprecision(3), ", or ", report.cpuSeconds / run, " ordinary runs");
        // A packet is timed without the set-up, and over two seconds or more.
        const double setUp = RunScript(study.flags, "--horizon=0s").first;
        const auto [seconds, more] =
            run - setUp > 2
                ? std::pair(run, packets)
                : RunScript(study.flags, Text("--horizon=", run > 0.3 ? 100 : 500, "s"));
        packet = (seconds - setUp) / more;
    }
    const RareEventEstimate& rarest = report.estimates.back();
    const auto trusted = std::count_if(report.estimates.begin(),
                                       report.estimates.end(),
                                       std::mem_fn(&RareEventEstimate::trusted));
    std::cout << std::setw(10) << study.name << ": " << rarest.value.value_or(NAN) << " by "
              << report.method << ", " << trusted << " of " << report.estimates.size()
              << " rows trusted, " << report.cpuSeconds << " s, " << megabytes << " MB, "
              << report.cpuSeconds / packet << " plain packets of " << packet * 1e6 << " us" << runs
              << std::endl;
}

/// Print what saving paths adds to the cost of a case.
void
ComparePaths(const ProgramCase& study)
{
    std::string folder = std::filesystem::temp_directory_path() / "rare-event-bench-XXXXXX";
    if (!mkdtemp(folder.data()))
    {
        rare::Refuse("cannot make the folder ",
                     folder,
                     "; set TMPDIR to one that can be written to");
    }
    // The two studies take turns on one processor, so a change in its speed is the same for both.
    cpu_set_t all;
    cpu_set_t one;
    sched_getaffinity(0, sizeof(all), &all);
    CPU_ZERO(&one);
    CPU_SET(static_cast<std::size_t>(sched_getcpu()), &one);
    sched_setaffinity(0, sizeof(one), &one);
    const auto run = [&study](const std::string& flag) {
        long megabytes = 0;
        return StudyCase(study, {flag}, megabytes);
    };
    auto saving = std::async(std::launch::async, run, "--paths=" + folder);
    const RareEventReport without = run("--maxSeconds=600");
    const RareEventReport with = saving.get();
    sched_setaffinity(0, sizeof(all), &all);
    const auto files =
        std::count_if(std::filesystem::directory_iterator(folder), {}, [](const auto& file) {
            return file.path().extension() == ".json";
        });
    std::filesystem::remove_all(folder);
    std::cout << std::setw(10) << study.name << ": " << without.cpuSeconds << " s, and "
              << with.cpuSeconds / without.cpuSeconds << " times that with paths (" << files
              << " saved); the estimate is "
              << (with.estimates.back().value == without.estimates.back().value ? "the same"
                                                                                : "ANOTHER")
              << std::endl;
}

/// The program.
void
Run(int argc, char* argv[])
{
    rare::Flags flags("rare-event-bench", "Measures the CPU time of each method to 10%.");
    flags.Add("part", "rarity, programs, paths, nodes, sources, curve, jobs or all", "all");
    flags.Add("capacities", "Of the M/D/1/k queue whose rarity grows", "5,9,19,38,152");
    flags.Add("nodes", "The sizes of the network", "2,10,80,640");
    flags.Add("sources", "The counts of fluid sources", "20,60,200");
    std::vector<std::string> cases{"all"};
    std::string listed;
    for (const ProgramCase& study : ProgramCases())
    {
        cases.push_back(study.name);
        listed += study.name + ", ";
    }
    flags.Add("case", "Of the parts programs and paths: " + listed + "or all", "all");
    flags.Parse(argc, argv);
    const std::string chosen = flags.Choice("case", cases);
    const std::string part =
        flags.Choice("part",
                     {"rarity", "programs", "paths", "nodes", "sources", "curve", "jobs", "all"});
    const auto wanted = [&](const char* name, const std::vector<uint32_t>& sizes) {
        return part == name || part == "all" ? sizes : std::vector<uint32_t>();
    };
    std::cout << std::setprecision(3);
    for (const uint32_t capacity :
         wanted("rarity", flags.Wholes("capacities", 3, 200, rare::Quantity::PACKETS)))
    {
        std::vector<std::string> methods{"tilt", "auto", "split", "plain"};
        methods.resize(capacity <= 7 ? 4 : capacity <= 50 ? 3 : 2);
        CompareMethods(Text("capacity ", capacity), rare::MakeBottleneck(0.5, capacity), methods);
    }
    for (const ProgramCase& study : ProgramCases())
    {
        if ((part == "programs" || part == "all") && (chosen == study.name || chosen == "all"))
        {
            CompareProgram(study);
        }
        if (part == "paths" && (chosen == study.name || chosen == "all"))
        {
            ComparePaths(study);
        }
    }
    for (const uint32_t nodes : wanted("nodes", flags.Wholes("nodes", 2, 10000)))
    {
        CompareMethods(Text(nodes, " nodes"), MakeTree(nodes), {"tilt", "split"});
    }
    CompareSources(wanted("sources", flags.Wholes("sources", 1, 10000)));
    if (part == "curve" || part == "all")
    {
        CompareCurve();
    }
    if (part == "jobs" || part == "all")
    {
        CompareJobs();
    }
}

} // namespace

int
main(int argc, char* argv[])
{
    return rare::RunProgram(&Run, argc, argv);
}
