// SPDX-License-Identifier: GPL-2.0-only

#ifndef PATH_HAUL_H
#define PATH_HAUL_H

#include "study-task.h"

#include "ns3/draw-journal.h"

namespace ns3::rare
{

/**
 * The paths to the event that one job has picked. It lies far behind the job's results, and like
 * them begins as zeros.
 *
 * Each hit gets the key weight / E, where E is exponential. The hits with the highest keys are a
 * sample in proportion to the weights (Efraimidis and Spirakis, 2006), and so are the highest of
 * several jobs together. Only hits at the highest level so far are kept, up to the measure's aim.
 * The keys have a generator of their own, so no trial is changed.
 */
class PathHaul
{
  public:
    static constexpr std::size_t MOST_MEASURES = 512; //!< That get paths, in one job
    static constexpr std::size_t CAUSES = ForcingPlan::MAX_BANDS + 1; //!< See Pick

    /// A hit.
    struct Pick
    {
        uint32_t measure; //!< Its place among those of the job
        uint32_t cause;   //!< 0, or one more than the index of the class whose draw was forced
        uint32_t band;    //!< The index of that draw's band
        double weight;    //!< What it has counted
        double key;       //!< See the class
        int64_t ticks;    //!< From the start of the run
        uint32_t first;   //!< The index of its first entry; see Catch
        uint32_t count;   //!< How many it has
    };

    /// What is known of the hits of one measure.
    struct Part
    {
        std::size_t aim;                    //!< The most levels of the grid that a hit need exceed
        std::size_t top;                    //!< How many its picks do
        double least;                       //!< No hit of ordinary cause with a lower key is kept
        std::array<double, CAUSES> weights; //!< Of all those hits, by cause
    };

    /// @return the haul of this worker's job; null if no paths are wanted
    static PathHaul* Current();

    /**
     * Become the haul of this worker's job.
     * @param aims for each measure, see Part; 0 if it wants no paths
     * @param own that job
     */
    void Begin(const std::vector<std::size_t>& aims, const Job& own);

    /// What a job hands over. Its parts, its picks and their entries follow it.
    struct Catch
    {
        /// @return its parts, by measure
        const Part* Parts() const
        {
            return reinterpret_cast<const Part*>(this + 1);
        }

        /// @return its picks
        const Pick* Picks() const
        {
            return reinterpret_cast<const Pick*>(Parts() + measures);
        }

        /// @return the entries of their journals
        const DrawJournal::Entry* Entries() const
        {
            return reinterpret_cast<const DrawJournal::Entry*>(Picks() + picks);
        }

        /// @return the byte after its last
        const char* End() const
        {
            return reinterpret_cast<const char*>(Entries() + entries);
        }

        Job job;              //!< That it is of
        std::size_t measures; //!< How many parts it has; 0 if the results are from a resume file
        std::size_t picks;    //!< How many picks
        std::size_t entries;  //!< How many entries
    };

    /// The job is over: hand the picks over, and be all zeros again. @param to has room for as much
    /// as this takes
    void End(Catch* to);

    /**
     * @param measure its place
     * @param from the least index of a level at which an amount counts
     * @param to the least at which it does not
     * @return whether Offer() would look at it
     */
    bool Wants(std::size_t measure, std::size_t from, std::size_t to) const
    {
        const std::size_t top = measure < MOST_MEASURES ? std::min(to, m_parts[measure].aim) : 0;
        return top > from && top >= m_parts[measure].top;
    }

    /**
     * Between two events, consider the present trial.
     * @param pick its hit, without a key or entries
     * @param to as for Wants(), which holds
     */
    void Offer(Pick pick, std::size_t to);

  private:
    /// Drop the picks that a test holds for. @param drops that test
    template <typename Drops>
    void Drop(const Drops& drops);

    /// Move the entries of the picks together.
    void Compact();

    Job m_job;                                   //!< That it is of
    std::size_t m_measures;                      //!< Of that job, which get paths
    std::array<Part, MOST_MEASURES> m_parts;     //!< By measure
    std::size_t m_pickCount;                     //!< How many picks there are
    std::size_t m_mostPicks;                     //!< How many there have been
    std::array<Pick, 8 * MOST_MEASURES> m_picks; //!< In the order of their entries
    SplitMix m_random;                           //!< Draws the keys
    std::size_t m_entryCount;                    //!< In use, with those of picks that were dropped
    std::size_t m_mostEntries;                   //!< That have been in use
    std::size_t m_mostJournal;                   //!< Likewise
    std::array<DrawJournal::Entry, 1 << 17> m_entries; //!< Of the picks
    std::array<DrawJournal::Entry, 1 << 17> m_journal; //!< Of the present trial
};

/// Any task of replications, whose jobs also pick paths.
class HaulingTask : public TaskOf<HaulingTask, char>
{
  public:
    HaulingTask() = default;

    /// @param task must outlive this @param aims see PathHaul::Begin()
    HaulingTask(StudyTask& task, std::vector<std::size_t> aims);

    void Transfer(PlanArchive& archive) override;
    std::size_t Count() const override;
    std::size_t Used(const void* results) const override;
    bool SharesWorkers() const override;

    /// @param job one of the inner task @param results take what it finds
    void Work(const Job& job, char* results);

    /// @param results those of a job @return its picks, which lie just behind what it has used
    const PathHaul::Catch& CatchOf(const void* results) const;

  private:
    /// @return where the haul begins
    std::size_t Offset() const;

    StudyTask* m_task{nullptr};      //!< The inner task
    std::vector<std::size_t> m_aims; //!< See PathHaul::Begin()
};

} // namespace ns3::rare

#endif // PATH_HAUL_H
