// SPDX-License-Identifier: GPL-2.0-only

#ifndef SAVED_PATH_H
#define SAVED_PATH_H

#include "ns3/draw-journal.h"
#include "ns3/json-text.h"
#include "ns3/plan-archive.h"

namespace ns3::rare
{

/// What a run needs, beside a measure, to see its event.
struct PathTarget
{
    /// @param archive writes or reads the fields
    void Transfer(PlanArchive& archive)
    {
        archive(level, horizon, secondsPerByte, memory);
    }

    double level{0};          //!< That the event exceeds
    bool horizon{false};      //!< See TrialPlan
    double secondsPerByte{0}; //!< See TrialPlan
    int64_t memory{0};        //!< See TrialPlan
};

/// What makes an ordinary run go to the event, and how to tell that it does. Times are in ticks.
struct PathCourse
{
    /// A state that a stream gets.
    struct Setting
    {
        /// @param archive writes or reads the fields
        void Transfer(PlanArchive& archive)
        {
            archive(tick, stream, isFirst, after, discards);
            std::for_each(state.begin(), state.end(), std::ref(archive));
        }

        int64_t tick;      //!< When
        uint32_t stream;   //!< See NumberedStreams()
        bool isFirst;      //!< Whether the stream gets it as soon as it exists
        uint32_t after;    //!< If not, the place that it must have got to; see PlaceOf()
        bool discards;     //!< Whether one value is then drawn and thrown away
        StreamState state; //!< The state
    };

    /// As DrawJournal::NewStreams.
    struct Seeding : DrawJournal::NewStreams
    {
        /// @param archive writes or reads the fields
        void Transfer(PlanArchive& archive)
        {
            archive(first, seed, run, tick);
        }
    };

    /// A timer that was set before the run, and gets another time.
    struct Retiming
    {
        /// @param archive writes or reads the fields
        void Transfer(PlanArchive& archive)
        {
            archive(from, to);
        }

        int64_t from; //!< When it was to fire
        int64_t to;   //!< When it does
    };

    /// An event of the simulator.
    struct Mark
    {
        /// @param archive writes or reads the fields
        void Transfer(PlanArchive& archive)
        {
            archive(tick, context);
        }

        int64_t tick;     //!< Its time
        uint32_t context; //!< Its node, if it has one
    };

    /// @param archive writes or reads the fields
    void Transfer(PlanArchive& archive)
    {
        archive(streams, settings, seedings, retimings, marks, buildUp, event, rank, end);
    }

    uint32_t streams{0};             //!< That had been made before the run
    std::vector<Setting> settings;   //!< In order
    std::vector<Seeding> seedings;   //!< In order
    std::vector<Retiming> retimings; //!< In any order
    std::vector<Mark> marks;         //!< Some of the events before the rare one, in order
    int64_t buildUp{0};              //!< When the measure's level was last as low as usual
    Mark event{};                    //!< In which the rare one is counted
    uint32_t rank{0};                //!< The events of that time and node before it
    int64_t end{0};                  //!< When a simulation without a horizon is stopped
};

/// A path to an event, as its file holds it. doc/paths.rst has the format.
struct SavedPath
{
    static constexpr int FORMAT = 1; //!< Of the file

    /// How the network is built.
    enum SetUp
    {
        AS_USUAL,  //!< With the program's own random numbers
        RESTARTED, //!< With those of `setUpSeed`, from the program's start on
        REBUILT,   //!< With those, by the function that RareEventHelper::Run() was given
    };

    /// @param file one that ToText() has filled @return its path; anything else is refused
    static SavedPath Read(const std::string& file);

    /// Note which program this process is, its arguments, and ns-3.
    void IdentifyProgram();

    /// Refuse to be replayed by this process, if it is another program or has another ns-3.
    void RequireOwnProgram() const;

    /// @return the content of its file
    std::string ToText() const;

    /// @param tick any @return it in seconds, with all its digits and the unit
    std::string TimeOf(int64_t tick) const;

    /// @return the sentences with which a replay begins
    std::string Announcement() const;

    std::string file;                            //!< That it was read from
    std::string program;                         //!< The name of the program's file
    std::string digest;                          //!< Of that file's content
    std::vector<std::string> arguments;          //!< Of the program
    std::string ns3Version;                      //!< That it ran on
    uint32_t seed{1};                            //!< RngSeed
    uint64_t run{1};                             //!< RngRun
    uint32_t call{1};                            //!< See ProgramControl
    uint32_t study{0};                           //!< See ProgramControl
    std::map<std::string, std::string> question; //!< See ProgramControl
    SetUp setUp{AS_USUAL};                       //!< How the network is built
    uint64_t setUpSeed{0};                       //!< See SetUpDraws
    std::string measure;                         //!< Its name
    std::string subject;                         //!< See Measure::Subject()
    std::size_t number{0};                       //!< See Measure::number
    std::optional<QueueSize> buffer;             //!< See Measure::buffer
    std::string eventName;                       //!< See Measure::EventName()
    std::string cause;                           //!< The stream whose draw was forced, if one was
    double ticksPerSecond{1};                    //!< The clock's resolution
    PathTarget target;                           //!< See PathTarget
    PathCourse course;                           //!< See PathCourse
    std::optional<RareEventReport> report; //!< What RareEventHelper::Run() gave, if it was called
};

} // namespace ns3::rare

#endif // SAVED_PATH_H
