// SPDX-License-Identifier: GPL-2.0-only

#include "call-site.h"

#include "ns3/split-mix.h"

#include <link.h>
#include <map>
#include <unwind.h>

namespace ns3::rare
{
namespace
{

/// The frames that are hashed: enough to reach past ns-3's construction of an object, but too few
/// to reach from an event into the study.
constexpr int MOST_FRAMES = 15;

/// A walk up the stack.
struct Walk
{
    uint64_t hash;  //!< Of the frames so far
    int frames;     //!< How many those are
    uintptr_t own;  //!< Where this library is loaded
    bool inProgram; //!< Whether one of them was the program's own
};

/// The loaded file that holds an address.
struct Holder
{
    uintptr_t address; //!< That address
    uintptr_t base;    //!< Where the file is loaded
    bool isProgram;    //!< Whether it is no library
};

/// For dl_iterate_phdr(). @return 1 if the file is the Holder
int
FindHolder(dl_phdr_info* file, std::size_t /* size */, void* data)
{
    Holder& holder = *static_cast<Holder*>(data);
    for (std::size_t i = 0; i < file->dlpi_phnum; ++i)
    {
        if (const auto& part = file->dlpi_phdr[i];
            part.p_type == PT_LOAD &&
            holder.address - file->dlpi_addr - part.p_vaddr < part.p_memsz)
        {
            holder.base = file->dlpi_addr;
            holder.isProgram = file->dlpi_name[0] == '\0';
            return 1;
        }
    }
    return 0;
}

/// For _Unwind_Backtrace(). @return whether the Walk goes on
_Unwind_Reason_Code
AddFrame(_Unwind_Context* frame, void* data)
{
    Walk& walk = *static_cast<Walk*>(data);
    // Never destroyed, as streams may be made while the program exits.
    static auto& holders = *new std::map<uintptr_t, Holder>;
    const uintptr_t address = _Unwind_GetIP(frame);
    const auto [entry, isNew] = holders.try_emplace(address, Holder{address, 0, false});
    Holder& holder = entry->second;
    if (isNew)
    {
        dl_iterate_phdr(&FindHolder, &holder);
    }
    walk.own = walk.frames == 0 ? holder.base : walk.own;
    // Where a study has called the program, its own calls differ from job to job.
    if (walk.inProgram && !holder.isProgram && holder.base == walk.own)
    {
        return _URC_END_OF_STACK;
    }
    walk.inProgram = walk.inProgram || holder.isProgram;
    walk.hash = Mixed(walk.hash, holder.address - holder.base);
    return ++walk.frames < MOST_FRAMES ? _URC_NO_REASON : _URC_END_OF_STACK;
}

} // namespace

uint64_t
CallSite()
{
    Walk walk{};
    _Unwind_Backtrace(&AddFrame, &walk);
    return walk.hash;
}

} // namespace ns3::rare
