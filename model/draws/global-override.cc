// SPDX-License-Identifier: GPL-2.0-only

#include "global-override.h"

#include <algorithm>

namespace ns3::rare
{
namespace
{

/// A global value is read through its checker's Copy(), which here answers with another value.
class OverridingChecker : public AttributeChecker
{
  public:
    using Read = std::function<Ptr<AttributeValue>(const AttributeValue&)>; //!< Gives that value

    OverridingChecker(Ptr<const AttributeChecker> stock, Read read)
        : m_stock(stock),
          m_read(std::move(read))
    {
    }

    bool Copy(const AttributeValue& source, AttributeValue& destination) const override
    {
        const Ptr<AttributeValue> other = m_read(source);
        return m_stock->Copy(other ? *other : source, destination);
    }

    bool Check(const AttributeValue& value) const override
    {
        return m_stock->Check(value);
    }

    std::string GetValueTypeName() const override
    {
        return m_stock->GetValueTypeName();
    }

    bool HasUnderlyingTypeInformation() const override
    {
        return m_stock->HasUnderlyingTypeInformation();
    }

    std::string GetUnderlyingTypeInformation() const override
    {
        return m_stock->GetUnderlyingTypeInformation();
    }

    Ptr<AttributeValue> Create() const override
    {
        return m_stock->Create();
    }

  private:
    Ptr<const AttributeChecker> m_stock; //!< That of ns-3
    Read m_read;                         //!< See OverrideGlobal()
};

} // namespace

GlobalValue&
GlobalNamed(const std::string& name)
{
    return **std::find_if(GlobalValue::Begin(), GlobalValue::End(), [&](const GlobalValue* value) {
        return value->GetName() == name;
    });
}

void
OverrideGlobal(const std::string& name,
               std::function<Ptr<AttributeValue>(const AttributeValue&)> read)
{
    GlobalValue& global = GlobalNamed(name);
    const Ptr<AttributeValue> value = global.GetChecker()->Create();
    global.GetValue(*value);
    // The new value lists itself with ns-3, and so must never be destroyed.
    global = *new GlobalValue(name,
                              global.GetHelp(),
                              *value,
                              Create<OverridingChecker>(global.GetChecker(), std::move(read)));
}

} // namespace ns3::rare
