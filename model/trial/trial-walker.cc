// SPDX-License-Identifier: GPL-2.0-only

#include "trial-walker.h"

#include "ns3/random-streams.h"
#include "ns3/simulator.h"
#include "ns3/worker-isolation.h"

#include <tuple>
#include <unistd.h>

namespace ns3::rare
{

TrialWalker::TrialWalker(const StudyPlan& plan, Ledger& ledger, uint64_t seed)
    : m_plan(plan),
      m_ledger(ledger),
      m_stepper(EventStepper::Install()),
      m_sources(ListSources()),
      m_probe(MakeProbe(
          {*plan.measure, *this, plan.horizon, m_sources, plan.secondsPerByte, plan.memory}))
{
    ledger.tally.points = plan.Points();
    for (std::size_t i = 0; i < plan.guides.Count(); ++i)
    {
        if (plan.importance.weights[i] != 0)
        {
            m_activeGuides.push_back(i);
        }
    }
    if (plan.stride > 0 || !m_activeGuides.empty())
    {
        m_guides.emplace(plan.guides, *m_probe, m_sources);
    }
    for (const ListedSource& listed : m_sources)
    {
        m_waits.push_back(listed.source.get());
    }
    for (const auto& server : BareServer::GetAll())
    {
        m_waits.push_back(PeekPointer(server));
    }
    ListTiltableVariables();
    ledger.random.state = seed;
    Reseed(ledger.random.Next());
}

bool
TrialWalker::WarmUp()
{
    while (!m_stepper.IsEmpty() && m_stepper.NextTime() < m_plan.warmUp && Step(0, 0))
    {
    }
    return !m_ledger.ended;
}

void
TrialWalker::WithCheckpoints(const Checkpoints::User& user)
{
    if (m_plan.fork)
    {
        WithForkCheckpoints([&](Checkpoints& checkpoints) {
            m_checkpoints = &checkpoints;
            user(checkpoints);
        });
        return;
    }
    WithRewindCheckpoints([&](Checkpoints& checkpoints) {
        // These trials leave no mark, so that both kinds of checkpoint give the same numbers.
        const auto marks =
            std::tuple(m_ledger.tally.events, m_ledger.tally.packets, m_ledger.ended);
        std::array<uint64_t, 2> hashes{};
        checkpoints.Push();
        for (uint64_t& hash : hashes)
        {
            checkpoints.Try([&] {
                for (int i = 0; i < 200 && Step(0, 0); ++i)
                {
                    hash = Mixed(hash,
                                 static_cast<uint64_t>(m_stepper.Now()) + Simulator::GetContext());
                }
            });
        }
        checkpoints.Pop();
        if (hashes[0] != hashes[1])
        {
            _exit(CANNOT_REWIND);
        }
        std::tie(m_ledger.tally.events, m_ledger.tally.packets, m_ledger.ended) = marks;
        m_checkpoints = &checkpoints;
        user(checkpoints);
    });
}

void
TrialWalker::Reseed(uint64_t seed)
{
    ReseedStreams(seed);
    RedrawWaits(Mixed(seed, 1));
}

void
TrialWalker::RedrawWaits(uint64_t seed)
{
    SplitMix random{seed};
    for (PendingDraw* wait : m_waits)
    {
        Redraw(*wait, random);
    }
}

void
TrialWalker::Redraw(PendingDraw& owner, SplitMix& random)
{
    if (const auto [event, rate] = owner.GetWait(); event)
    {
        m_stepper.Move(*event, -std::log(1 - random.Uniform()) / rate / SecondsOf(1));
    }
}

std::vector<double>
TrialWalker::WaitRates() const
{
    std::vector<double> rates;
    rates.reserve(m_waits.size());
    for (PendingDraw* wait : m_waits)
    {
        rates.push_back(wait->GetWait().rate);
    }
    return rates;
}

void
TrialWalker::StretchWaits(const std::vector<double>& ratesBefore)
{
    for (std::size_t i = 0; i < m_waits.size(); ++i)
    {
        if (const auto [event, rate] = m_waits[i]->GetWait(); event && rate != ratesBefore[i])
        {
            const auto left = static_cast<int64_t>(event->GetTs()) - m_stepper.Now();
            m_stepper.Move(*event, static_cast<double>(left) * ratesBefore[i] / rate);
        }
    }
}

void
TrialWalker::SetWeigher(Weigher& weigher)
{
    m_weigher = &weigher;
}

bool
TrialWalker::Hit() const
{
    return m_hit;
}

const std::vector<ListedSource>&
TrialWalker::Sources() const
{
    return m_sources;
}

void
TrialWalker::BeginRun(double weight)
{
    m_region = 0;
    m_weight = weight;
    m_probe->BeginRun();
}

bool
TrialWalker::Step(std::size_t region, double weight)
{
    m_region = region;
    m_weight = weight;
    m_ledger.openReachedTop |= weight > 0 && region == m_plan.ladder.thresholds.size();
    if (m_plan.stride > 0 && weight > 0 && m_ledger.tally.events >= m_ledger.nextSample)
    {
        TakePilotSample();
    }
    const auto& sites = m_probe->Sites();
    const uint64_t offered = sites.empty() ? 0 : sites.front().offered;
    const int64_t before = m_stepper.Now();
    m_hit = false;
    const bool goesOn = m_stepper.Step();
    if (m_weigher)
    {
        m_weigher->AfterEvent();
    }
    const double seconds = SecondsOf(m_stepper.Now() - before);
    const bool matters = m_probe->AfterEvent(m_stepper.Now(), seconds);
    if (m_guides)
    {
        m_guides->Update(seconds);
    }
    ++m_ledger.tally.events;
    m_ledger.tally.packets += sites.empty() ? 0 : sites.front().offered - offered;
    m_ledger.ended |= !goesOn && !m_plan.horizon;
    if (goesOn && !m_parting.empty())
    {
        RunBranches();
    }
    return goesOn && matters;
}

void
TrialWalker::RunBranches()
{
    m_checkpoints->Push();
    const double weight = Weight();
    for (const std::size_t point : m_parting)
    {
        m_checkpoints->Try([&] {
            TiltAccount::Sources().inForce = TiltAccount::Servers().inForce = false;
            Reseed(m_ledger.random.Next());
            const uint64_t offered = m_probe->Sites().front().offered;
            m_ledger.openAt[point] +=
                weight * m_probe->RunBranch(point, m_stepper, m_plan.branchStride, m_ledger.random);
            m_ledger.tally.packets += m_probe->Sites().front().offered - offered;
        });
    }
    m_checkpoints->Pop();
    m_parting.clear();
}

void
TrialWalker::Branch(std::size_t point)
{
    m_hit = m_hit || point == m_plan.goal;
    if (!m_plan.branches)
    {
        AddAt(point, 1, 0);
    }
    else if (m_weight > 0)
    {
        m_parting.push_back(point);
    }
}

void
TrialWalker::CountBranchEvent()
{
    ++m_ledger.tally.events;
}

void
TrialWalker::Overshoot(double rise)
{
    m_ledger.overshoot = std::max(m_ledger.overshoot, rise);
}

void
TrialWalker::AddAt(std::size_t point, double amount, double base)
{
    const bool hit = point == m_plan.goal && amount > 0;
    m_hit = m_hit || hit;
    if (m_weight == 0)
    {
        return;
    }
    m_ledger.tally.bases[point] += m_weight * base * (m_weigher ? m_weigher->BaseWeight() : 1);
    const double weighted = amount > 0 ? amount * Weight() : 0;
    m_ledger.openAt[point] += weighted;
    NoteHit(hit ? weighted : 0);
}

double
TrialWalker::Weight() const
{
    return m_weigher ? m_weigher->Weight() : m_weight;
}

void
TrialWalker::NoteHit(double weighted)
{
    m_ledger.tally.regions[m_region].hits += weighted;
    if (m_lastPilotSample >= 0)
    {
        m_ledger.samples[static_cast<std::size_t>(m_lastPilotSample)].hits += weighted;
    }
}

std::size_t
TrialWalker::Region() const
{
    if (m_plan.ladder.thresholds.empty())
    {
        return 0;
    }
    const Importance& function = m_plan.importance;
    const Lead lead = m_probe->LeadAt(function.secondsPerByte);
    double importance = lead.value + function.secondsPerByte * lead.ahead;
    for (const std::size_t guide : m_activeGuides)
    {
        importance += function.weights[guide] * m_guides->Value(guide);
    }
    return m_plan.ladder.RegionOf(importance);
}

const MeasureProbe&
TrialWalker::Probe() const
{
    return *m_probe;
}

EventStepper&
TrialWalker::Stepper() const
{
    return m_stepper;
}

std::size_t
TrialWalker::BinOf(double value) const
{
    const auto& grid = m_plan.grid;
    return static_cast<std::size_t>(std::lower_bound(grid.begin(), grid.end(), value) -
                                    grid.begin());
}

void
TrialWalker::Enter(std::size_t bin, double amount)
{
    m_hit = m_hit || bin > m_plan.goal;
    if (bin == 0 || m_weight == 0)
    {
        return;
    }
    const double weighted = amount * Weight();
    m_ledger.open[bin] += weighted;
    m_ledger.openTop = std::max(m_ledger.openTop, bin);
    NoteHit(bin > m_plan.goal ? weighted : 0);
}

void
TrialWalker::EnterBase(double base)
{
    m_ledger.tally.base += m_weight * base * (m_weigher && base > 0 ? m_weigher->BaseWeight() : 1);
}

void
TrialWalker::Sample(double value, double base)
{
    const std::size_t bin = BinOf(value);
    Enter(bin, 1);
    EnterBase(base);
    if (m_weight > 0)
    {
        Tally& tally = m_ledger.tally;
        tally.lowest = tally.sampled ? std::min(tally.lowest, value) : value;
        tally.sampled = true;
        tally.stayed[std::min(bin, m_lastBin)] += m_weight;
        tally.regions[m_region].count += 1;
        tally.regions[m_region].weight += m_weight;
        tally.regions[std::min(m_region, m_lastRegion)].stayed += m_weight;
    }
    m_lastBin = bin;
    m_lastRegion = m_region;
}

void
TrialWalker::Add(double floor, double value, double amount, double base)
{
    EnterBase(base);
    const std::size_t low = BinOf(floor);
    const std::size_t high = BinOf(value);
    if (low < high && amount > 0)
    {
        Enter(high, amount);
        Enter(low, -amount);
    }
}

void
TrialWalker::Sweep(double low, double high, double seconds)
{
    EnterBase(seconds);
    double entered = 0;
    for (std::size_t bin = BinOf(high); bin > 0 && entered < seconds; --bin)
    {
        const double level = m_plan.grid[bin - 1];
        const double above = level <= low ? seconds : seconds * (high - level) / (high - low);
        Enter(bin, above - std::exchange(entered, above));
    }
}

void
TrialWalker::TakePilotSample()
{
    // A random stride keeps step with no pattern of the simulation.
    m_ledger.nextSample =
        m_ledger.tally.events + 1 + m_ledger.random.Next() % (2 * m_plan.stride - 1);
    if (m_ledger.sampleCount == Ledger::MAX_SAMPLES)
    {
        return;
    }
    PilotSample& sample = m_ledger.samples[m_ledger.sampleCount];
    sample.weight = m_weight;
    sample.root = m_ledger.roots;
    sample.progress = static_cast<float>(m_probe->Progress());
    // What came before an ordinary state tells nothing of what follows it.
    sample.parent = m_region == 0 && sample.progress <= m_plan.typical ? -1 : m_lastPilotSample;
    for (std::size_t i = 0; i < sample.leads.size(); ++i)
    {
        sample.leads[i] =
            m_probe->LeadAt(m_plan.importance.secondsPerByte * PilotSample::LEAD_SCALES[i]);
    }
    for (std::size_t i = 0; i < m_plan.guides.Count(); ++i)
    {
        sample.guides[i] = static_cast<float>(m_guides->Value(i));
    }
    m_lastPilotSample = static_cast<int32_t>(m_ledger.sampleCount++);
}

} // namespace ns3::rare
