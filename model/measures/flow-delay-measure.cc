// SPDX-License-Identifier: GPL-2.0-only

// The delay of a flow's packets, and its deadline misses: the same, with the lost ones as late.

#include "end-to-end-probe.h"

#include "ns3/miss-runs.h"
#include "ns3/simulator.h"

namespace ns3::rare
{
namespace
{

/// A probe whose importance is the delay that a packet is headed for.
class LatenessProbe : public EndToEndProbe
{
  public:
    using EndToEndProbe::EndToEndProbe;

    double Progress() const override
    {
        return Forecast().longest * m_secondsPerTick;
    }

    MainTerm MainTermAt(double secondsPerByte) const override
    {
        const double scale = m_secondsPerByte > 0 ? 1 / m_secondsPerByte : 0;
        const auto& forecast =
            Forecast(secondsPerByte == m_secondsPerByte ? 1 : secondsPerByte * scale);
        return {static_cast<float>(forecast.delay * m_secondsPerTick),
                static_cast<float>(forecast.ahead * m_secondsPerTick * scale)};
    }

  protected:
    const double m_secondsPerTick{SecondsOf(1)}; //!< The clock's resolution
};

/// The chance that a packet that arrives has taken longer than a level.
class FlowDelayMeasure : public MeasureOf<FlowDelayMeasure, FlowMeasure>
{
  public:
    /// Counts a packet when it arrives.
    class Probe : public LatenessProbe
    {
      public:
        using LatenessProbe::LatenessProbe;

        double ChanceOfErrors() const override
        {
            // Only where it is sent again does a lost packet become a late one.
            return m_queues[0].sawTcp ? LatenessProbe::ChanceOfErrors() : 0;
        }

      private:
        void CountDelivered(double seconds) override
        {
            m_recorder.Sample(seconds, 1);
        }
    };

    FlowDelayMeasure()
    {
        unit = SECONDS;
    }

    std::string Definition() const override
    {
        return "A flow's delay lasts from the sending application to the receiving one, and only "
               "packets that arrive have one. A segment of TCP has arrived once all before it "
               "have.";
    }

    std::pair<std::string, std::string> QuantileNames() const override
    {
        return {"flow-delay-quantile", "flow-delay-variation"};
    }
};

/// The chance that a packet that is sent is lost, or takes longer than a level.
class DeadlineMeasure : public MeasureOf<DeadlineMeasure, MissMeasure>
{
  public:
    /// Counts a packet when it is sent, and again when its fate is known.
    class Probe : public LatenessProbe
    {
      public:
        using LatenessProbe::LatenessProbe;

        void EndRun() override
        {
            LatenessProbe::EndRun();
            // What is still on its way has missed the deadlines that have passed.
            const int64_t now = Simulator::Now().GetTimeStep();
            for (const TrackedFlow* flow : m_tracker.Busy())
            {
                if (flow->stream)
                {
                    for (const TcpStream::Piece& segment : flow->stream->Undelivered())
                    {
                        CountUnfinished(*flow, SecondsOf(now - segment.written));
                    }
                    continue;
                }
                for (const Flight& flight : flow->flights)
                {
                    CountUnfinished(*flow, SecondsOf(now - flight.sent));
                }
            }
        }

        double Progress() const override
        {
            return std::max(LatenessProbe::Progress(), AsDelay(Forecast().nearness));
        }

        MainTerm MainTermAt(double secondsPerByte) const override
        {
            const MainTerm late = LatenessProbe::MainTermAt(secondsPerByte);
            const double lost = AsDelay(LatestForecast().nearness);
            return lost > late.value + secondsPerByte * late.ahead
                       ? MainTerm{static_cast<float>(lost), 0}
                       : late;
        }

      private:
        /// The oldest of the packets that a flow still has on their way is so many seconds old.
        virtual void CountUnfinished(const TrackedFlow& /* flow */, double seconds)
        {
            CountDelivered(seconds);
        }

        /// @return the delay that is as near to the last deadline as a packet is to a drop
        double AsDelay(double nearness) const
        {
            if (m_measure.levels.empty() || m_queues[0].sawTcp || m_tracker.Busy().empty())
            {
                return 0;
            }
            const double shortest = SecondsOf(m_tracker.Busy().back()->shortest);
            return shortest + nearness * std::max(m_measure.levels.back() - shortest, 0.0);
        }

        void CountSent(bool isNew) override
        {
            m_recorder.Add(0, 0, 0, isNew ? 1 : 0);
        }

        void CountLost(const Flight& flight) override
        {
            if (!flight.flow->stream)
            {
                m_recorder.Sample(INFINITY, 0);
            }
        }

        void CountDelivered(double seconds) override
        {
            m_recorder.Sample(seconds, 0);
        }
    };

    /// Counts a miss only as the last of several in a row.
    class RunProbe : public Probe
    {
      public:
        explicit RunProbe(const Setup& setup)
            : Probe(setup)
        {
            m_outlook.Foresee(m_deadline / m_secondsPerTick);
        }

        double Progress() const override
        {
            const double next = Probe::Progress();
            return next + Missed();
        }

        MainTerm MainTermAt(double secondsPerByte) const override
        {
            const MainTerm next = Probe::MainTermAt(secondsPerByte);
            return {next.value + static_cast<float>(Missed()), next.ahead};
        }

        bool HasShortcut() const override
        {
            const double missed = Missed();
            return missed > 0 && Progress() - missed < NEARLY_FULL * m_deadline;
        }

      private:
        static constexpr double NEVER = 1e30; //!< Seconds that only a lost packet exceeds

        /// @return the worth of the run so far: a deadline for each miss, or else a shortest delay
        double Missed() const
        {
            return m_runs.Nearest(LatestForecast().doomed) *
                   (m_measure.levels.empty() ? m_shortest : m_deadline);
        }

        uint32_t ErrorsNeeded(const TrackedFlow& flow) const override
        {
            return flow.stream ? 1 : m_length; // One lost segment holds up those behind it.
        }

        void OnSend(const Flight& flight, bool isNew) override
        {
            Probe::OnSend(flight, isNew);
            if (isNew)
            {
                m_runs.Send(*flight.flow);
            }
        }

        void OnQueue(Flight& flight, const Packet& packet) override
        {
            Probe::OnQueue(flight, packet);
            if (!flight.flow->stream)
            {
                m_runs.Pass(flight);
            }
        }

        void OnArrive(const Flight& flight) override
        {
            m_shortest = SecondsOf(flight.flow->shortest);
            if (!flight.flow->stream)
            {
                const int64_t delay = Simulator::Now().GetTimeStep() - flight.sent;
                m_runs.Decide(*flight.flow, flight.number, SecondsOf(delay));
            }
        }

        void OnDeliver(const TrackedFlow& flow, int64_t delay) override
        {
            Probe::OnDeliver(flow, delay);
            if (flow.stream)
            {
                m_runs.DecideOldest(flow, SecondsOf(delay));
            }
        }

        void CountLost(const Flight& flight) override
        {
            if (!flight.flow->stream)
            {
                m_runs.Decide(*flight.flow, flight.number, INFINITY, FullHopOf(flight));
            }
        }

        void CountDelivered(double /* seconds */) override
        {
        }

        void CountUnfinished(const TrackedFlow& flow, double seconds) override
        {
            m_runs.DecideOldest(flow, seconds);
        }

        /// The packets in a row
        const uint32_t m_length{static_cast<const DeadlineMeasure&>(m_measure).m_inARow};
        /// The last that is given; without one, only a lost packet is a miss for certain
        const double m_deadline{m_measure.levels.empty() ? NEVER : m_measure.levels.back()};
        /// The delays of the packets
        MissRuns m_runs{m_length, m_deadline, [this](double least) {
                            m_recorder.Sample(least, 0);
                        }};
        double m_shortest{0}; //!< The least delay of the flow whose packet arrived last
    };

    DeadlineMeasure()
    {
        unit = SECONDS;
    }

    std::unique_ptr<MeasureProbe> MakeProbe(const MeasureProbe::Setup& setup) const override
    {
        return m_inARow > 1 ? std::make_unique<RunProbe>(setup) : MeasureOf::MakeProbe(setup);
    }

    std::string Definition() const override
    {
        return "A packet misses a deadline if it is lost, or if the receiving application gets it "
               "later than that after it was sent. One that is in flight at the end misses those "
               "that have passed." +
               RunDefinition();
    }

    std::pair<std::string, std::string> QuantileNames() const override
    {
        return {"deadline-quantile", ""};
    }
};

const MeasureKind g_delay("flow-delay-tail",
                          {"Chance that the end-to-end delay exceeds a level", "level", "chance"},
                          &MeasureKind::Of<FlowDelayMeasure>);
const MeasureKind g_quantile("flow-delay-quantile",
                             {"End-to-end delay that is exceeded with a given chance",
                              "chance",
                              "seconds"});
const MeasureKind g_variation("flow-delay-variation",
                              {"That delay less the shortest", "chance", "seconds"});
const MeasureKind g_deadline("deadline-miss",
                             {"Share of sent packets that are late or lost", "deadline", "share"},
                             &MeasureKind::Of<DeadlineMeasure>);
const MeasureKind g_kept("deadline-quantile",
                         {"Deadline that is missed with a given chance", "chance", "seconds"});

} // namespace
} // namespace ns3::rare
