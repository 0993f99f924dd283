// SPDX-License-Identifier: GPL-2.0-only

#ifndef TEXT_SELECTION_H
#define TEXT_SELECTION_H

#include "trace-account.h"
#include "trace-filter.h"

namespace ns3::rare
{

/**
 * @param source the sender's address, as text
 * @param destination the receiver's
 * @return the two as IP addresses, or else as names; nothing if one is empty
 */
Endpoints ReadEndpoints(std::string_view source, std::string_view destination);

/** Chooses among the rows of a text by their interface and by the filter. */
class TextSelection
{
  public:
    /** @param account has the settings, gets the counts, and outlives this */
    explicit TextSelection(TraceAccount& account);

    /** Refuse a filter that needs addresses, as the text has none. */
    void ExpectNoAddresses() const;

    /**
     * @param row the next one
     * @param interface the name of its interface; may be empty
     * @param numbered whether interfaces get numbers, or go by their names alone
     * @return whether it is to be replayed
     */
    bool Keeps(const TraceRow& row, std::string_view interface, bool numbered);

  private:
    TraceAccount& m_account;                          //!< The findings
    TraceFilter m_filter;                             //!< The user's
    std::string m_name;                               //!< Of the latest row's interface
    TraceInterfaces::Interface* m_interface{nullptr}; //!< That interface
};

} // namespace ns3::rare

#endif // TEXT_SELECTION_H
