// SPDX-License-Identifier: GPL-2.0-only

// The delay of a flow's packets, and its deadline misses: the same, with the lost ones as late.

#include "end-to-end-probe.h"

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
class DeadlineMeasure : public MeasureOf<DeadlineMeasure, FlowMeasure>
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
                        CountDelivered(SecondsOf(now - segment.written));
                    }
                    continue;
                }
                for (const Flight& flight : flow->flights)
                {
                    CountDelivered(SecondsOf(now - flight.sent));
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

    DeadlineMeasure()
    {
        unit = SECONDS;
    }

    std::string Definition() const override
    {
        return "A packet misses a deadline if it is lost, or if the receiving application gets it "
               "later than that after it was sent. One that is in flight at the end misses those "
               "that have passed." +
               Reach();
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
