// SPDX-License-Identifier: GPL-2.0-only

// An M/D/1/k queue in a script that has dealings with the world: its load comes from outside, it
// ends when its work is done, and it writes files. Built with WITH_STUDY, it studies itself.

#include "ns3/config-store.h"
#include "ns3/core-module.h"
#include "ns3/flow-monitor-helper.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/traffic-control-helper.h"
#include "ns3/udp-socket-factory.h"
#ifdef WITH_STUDY
#include "ns3/rare-event-helper.h"
#endif

#include <atomic>
#include <condition_variable>
#include <fcntl.h>
#include <fstream>
#include <iterator>
#include <mutex>
#include <random>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <thread>
#include <unistd.h>

using namespace ns3;

namespace
{

/// Gives the next load, or 0 to leave it as it is.
using Loads = std::function<double()>;

struct
{
    double load{0.5};
    uint32_t sent{0};
    uint32_t rise{0};
    double risesTo{0.9};
    std::string end;
    uint64_t* mapped{nullptr};
} g_state;

void
Send(Ptr<Socket> socket, Ptr<ExponentialRandomVariable> gap)
{
    socket->Send(Create<Packet>(970));
    if (g_state.mapped)
    {
        ++*g_state.mapped;
    }
    g_state.load = ++g_state.sent == g_state.rise ? g_state.risesTo : g_state.load;
    if (g_state.sent == 2 * g_state.rise)
    {
        const std::map<std::string, void (*)()> ends{
            {"stop", [] { Simulator::Stop(); }},
            {"later", [] { Simulator::Stop(MilliSeconds(1)); }},
            {"exit", [] { std::exit(0); }},
            {"_exit", [] { _exit(0); }},
            {"fail", [] { std::exit(3); }},
            {"destroy", [] { Simulator::Destroy(), std::exit(0); }}};
        if (g_state.end == "empty")
        {
            return;
        }
        ends.at(g_state.end)();
    }
    Simulator::Schedule(Seconds(gap->GetValue(0.0008 / g_state.load, 0)), &Send, socket, gap);
}

void
Follow(const Loads* loads, Time period)
{
    const double load = (*loads)();
    g_state.load = load > 0 ? load : g_state.load;
    Simulator::Schedule(period, &Follow, loads, period);
}

double
Next(std::istream& text)
{
    double load = 0;
    return text >> load ? load : 0;
}

double
Next(FILE* text)
{
    double load = 0;
    return std::fscanf(text, "%lf", &load) == 1 ? load : 0;
}

FILE*
Print(const std::string& file)
{
    return popen(("cat " + file + " 2>/dev/null").c_str(), "r");
}

Loads
AskOver(int question, int answer)
{
    return [=] {
        double load = 0;
        return write(question, "?", 1) == 1 && read(answer, &load, sizeof(load)) > 0 ? load : 0;
    };
}

Loads
FromChild(bool sockets)
{
    std::array<int, 2> question{};
    std::array<int, 2> answer{};
    NS_ABORT_IF(sockets ? socketpair(AF_UNIX, SOCK_STREAM, 0, question.data()) != 0
                        : pipe(question.data()) != 0 || pipe(answer.data()) != 0);
    answer = sockets ? std::array{question[1], question[0]} : answer;
    if (fork() == 0)
    {
        close(question[1]);
        const double load = 0.9;
        for (char asked = 0;
             read(question[0], &asked, 1) == 1 && write(answer[1], &load, sizeof(load)) > 0;)
        {
        }
        _exit(0);
    }
    close(question[0]);
    return AskOver(question[1], answer[0]);
}

Loads
FromServer(const std::string& path)
{
    sockaddr_un address{AF_UNIX, {}};
    path.copy(address.sun_path, sizeof(address.sun_path) - 1);
    const int link = socket(AF_UNIX, SOCK_STREAM, 0);
    NS_ABORT_IF(connect(link, reinterpret_cast<sockaddr*>(&address), sizeof(address)) != 0);
    return AskOver(link, link);
}

/// A child process answers in shared memory, and the script does not wait long for that.
Loads
FromMemory()
{
    auto* load = new (mmap(nullptr, 8, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0))
        std::atomic<double>(0);
    if (const pid_t parent = getpid(); fork() == 0)
    {
        for (close(STDERR_FILENO), close(STDOUT_FILENO); getppid() == parent; usleep(200))
        {
            *load = *load < 0 ? 0.9 : load->load();
        }
        _exit(0);
    }
    return [load, asked = false]() mutable {
        *load = std::exchange(asked, true) ? load->load() : -1;
        for (int tries = 0; *load < 0 && tries < 200; ++tries)
        {
            usleep(1000);
        }
        return *load < 0 ? *load = 0 : load->load();
    };
}

Loads
FromThread()
{
    struct Desk
    {
        std::mutex guard;
        std::condition_variable changed;
        double load{1};
    };

    auto* desk = new Desk;
    std::thread([desk] {
        for (std::unique_lock lock(desk->guard);; desk->changed.notify_all())
        {
            desk->changed.wait(lock, [desk] { return desk->load == 0; });
            desk->load = 0.9;
            std::ofstream("thread.txt", std::ios::app) << "asked\n";
        }
    }).detach();
    return [desk] {
        std::unique_lock lock(desk->guard);
        desk->load = 0;
        desk->changed.notify_all();
        desk->changed.wait(lock, [desk] { return desk->load > 0; });
        return desk->load;
    };
}

/// @param name is the file or the socket
Loads
LoadsFrom(const std::string& source, const std::string& name)
{
    const std::map<std::string, std::function<Loads()>> sources{
        {"", [] { return [] { return 0.0; }; }},
        {"stdin", [] { return [] { return Next(std::cin); }; }},
        {"early",
         [] {
             const std::vector<double> all{std::istream_iterator<double>(std::cin), {}};
             return [all, i = 0U]() mutable { return i < all.size() ? all[i++] : 0; };
         }},
        {"fstream",
         [&] { return [file = std::make_shared<std::fstream>(name)] { return Next(*file); }; }},
        {"reopened",
         [&] {
             return [name, offset = std::streampos()]() mutable {
                 std::fstream file(name);
                 const double load = Next(file.seekg(offset));
                 offset = load > 0 ? file.tellg() : offset;
                 return load;
             };
         }},
        {"popen", [&] { return [pipe = Print(name)] { return Next(pipe); }; }},
        {"command",
         [&] {
             return [name, pipe = static_cast<FILE*>(nullptr)]() mutable {
                 return Next(pipe = pipe ? pipe : Print(name));
             };
         }},
        {"noted",
         [&] {
             // Each turn reads the load that the one before has left in the file.
             return [name] {
                 std::ifstream last(name);
                 const double load = Next(last);
                 std::ofstream(name + ".new") << 1.4 - load;
                 std::rename((name + ".new").c_str(), name.c_str());
                 return load;
             };
         }},
        {"tail",
         [&] {
             return [name, in = std::make_shared<std::ifstream>(name)] {
                 std::ofstream(name, std::ios::app) << "0.9\n";
                 in->clear();
                 return Next(*in);
             };
         }},
        {"solver",
         [&] {
             return [name] {
                 NS_ABORT_IF(std::system(("echo 0.9 >" + name + "; true").c_str()) != 0);
                 std::ifstream answer(name);
                 return Next(answer);
             };
         }},
        {"fed",
         [&] {
             return [name] {
                 std::ofstream(name) << 0.9;
                 FILE* answer = Print(name);
                 const double load = Next(answer);
                 pclose(answer);
                 return load;
             };
         }},
        {"child", [] { return FromChild(false); }},
        {"socketpair", [] { return FromChild(true); }},
        {"server", [&] { return FromServer(name); }},
        {"memory", &FromMemory},
        {"thread", &FromThread},
        {"device", [] {
             return [] { return Now() < Seconds(1) ? 0 : 0.5 + std::random_device()() * 1e-10; };
         }}};
    return sources.at(source)();
}

} // namespace

int
main(int argc, char* argv[])
{
    std::string source;
    std::string name;
    uint32_t places = 5;
    double period = 2;
    double seconds = 4;
    bool jitter = false;
    bool outputs = false;
    bool idleThread = false;
    bool progress = false;
    CommandLine line;
    line.AddValue("source", "Where the loads come from; see LoadsFrom()", source);
    line.AddValue("name", "Of that", name);
    line.AddValue("period", "Seconds from one load to the next", period);
    line.AddValue("places", "With the one on the wire", places);
    line.AddValue("seconds", "The horizon; 0 for none", seconds);
    line.AddValue("load", "At first", g_state.load);
    line.AddValue("rise",
                  "The packets until the load rises, and from then to the end",
                  g_state.rise);
    line.AddValue("risesTo", "The load after that", g_state.risesTo);
    line.AddValue("end", "How the script then ends; see Send()", g_state.end);
    line.AddValue("jitter", "Whether the start time is random", jitter);
    line.AddValue("outputs", "Whether to write all kinds of files", outputs);
    line.AddValue("idleThread", "Whether a thread sleeps beside the simulation", idleThread);
    line.AddValue("progress", "Whether to show ns-3's progress display", progress);
    line.Parse(argc, argv);
    ConfigStore().ConfigureDefaults();

    const NodeContainer nodes(2);
    InternetStackHelper().Install(nodes);
    PointToPointHelper link;
    link.SetQueue("ns3::DropTailQueue", "MaxSize", QueueSizeValue({PACKETS, places - 1}));
    link.SetDeviceAttribute("DataRate", StringValue("10Mbps"));
    const NetDeviceContainer devices = link.Install(nodes);
    const InetSocketAddress to(
        Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(devices).GetAddress(1),
        9);
    TrafficControlHelper().Uninstall(devices);
    const auto sink = Socket::CreateSocket(nodes.Get(1), UdpSocketFactory::GetTypeId());
    sink->Bind(InetSocketAddress(Ipv4Address::GetAny(), 9));
    sink->SetRecvCallback(MakeCallback(+[](Ptr<Socket> socket) { socket->Recv(); }));
    const auto socket = Socket::CreateSocket(nodes.Get(0), UdpSocketFactory::GetTypeId());
    socket->Connect(to);
    const auto gap = CreateObject<ExponentialRandomVariable>();
    Simulator::Schedule(Seconds(jitter ? gap->GetValue(0.001, 0) : 0.001), &Send, socket, gap);
    const Loads loads = LoadsFrom(source, name);
    if (!source.empty())
    {
        Simulator::ScheduleNow(&Follow, &loads, Seconds(period));
    }
    if (seconds > 0)
    {
        Simulator::Stop(Seconds(seconds));
    }
    if (idleThread)
    {
        std::thread(&pause).detach();
    }
    const auto display = progress ? std::make_unique<ShowProgress>(MilliSeconds(1)) : nullptr;

    FlowMonitorHelper monitor;
    std::ofstream results;
    if (outputs)
    {
        results.open("results.csv", std::ios::app);
        const int file = open("count.bin", O_RDWR);
        g_state.mapped = static_cast<uint64_t*>(
            mmap(nullptr, sizeof(uint64_t), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0));
        close(file);
        monitor.InstallAll();
        // Some output begins only while the simulation runs.
        const auto trace = [&] {
            link.EnablePcapAll("link");
            link.EnableAsciiAll("link");
        };
        const auto save = [&] {
            results << g_state.sent << std::endl;
            monitor.SerializeToXmlFile("flows.xml", true, true);
            std::fstream("patched.txt") << "new";
            std::remove("old.txt");
        };
        static const std::array<std::function<void()>, 2> chores{trace, save};
#ifdef WITH_STUDY
        Simulator::Schedule(
            Seconds(0.01),
            +[] { chores[0](); });
#else
        trace();
#endif
        Simulator::Schedule(
            Seconds(seconds / 2),
            +[] { chores[1](); });
    }
#ifdef WITH_STUDY
    RareEventHelper study;
    study.MeasureLoss(devices.Get(0));
    study.Run().WriteJson(std::cout);
    std::cout << std::flush;
    // What the study has read of a pipe is still there.
    std::cerr << "then " << (source == "stdin" || source == "popen" ? loads() : 0) << '\n';
    _exit(0);
#else
    Simulator::Run();
    results << "done" << std::endl;
    Simulator::Destroy();
    return 0;
#endif
}
