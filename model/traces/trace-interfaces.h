// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_INTERFACES_H
#define TRACE_INTERFACES_H

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace ns3::rare
{

/** The interfaces or links whose packets a trace holds, and the one that the user chose. */
class TraceInterfaces
{
  public:
    /// One of them.
    struct Interface
    {
        std::string key;     //!< What chooses it; mostly a number
        std::string name;    //!< The file's own, which chooses it too; may be empty
        bool chosen{false};  //!< Whether its packets are replayed
        uint64_t packets{0}; //!< In the file
        uint64_t kept{0};    //!< Those that were chosen and passed the filter
    };

    /** @param choice a key or a name; empty for all */
    explicit TraceInterfaces(std::string choice = "");

    /**
     * @param identity what tells an interface from all others of the file
     * @param name its name
     * @param key its key; if empty, its number from 0 in the order of appearance
     * @return that interface, which is added if it is new. It stays where it is.
     */
    Interface& Find(const std::string& identity, const std::string& name, const std::string& key);

    /** @return how many have packets that were kept */
    size_t CountKept() const;

    /** @return whether the choice is that of an interface with packets */
    bool IsChoiceFound() const;

    /** @return those with packets, each with its count and the setting that chooses it */
    std::string List() const;

  private:
    std::string m_choice;                          //!< As given
    std::map<std::string, Interface> m_interfaces; //!< By identity
};

} // namespace ns3::rare

#endif // TRACE_INTERFACES_H
