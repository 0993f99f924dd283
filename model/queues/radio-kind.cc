// SPDX-License-Identifier: GPL-2.0-only

#include "radio-kind.h"

#include "queue-watch.h"

#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/rare-event-error.h"

#include <array>
#include <cstring>
#include <dlfcn.h>
#include <filesystem>

namespace ns3::rare
{
namespace
{

/// One of ns-3's radio modules.
struct Radio
{
    const char* module;                //!< Its name
    std::array<const char*, 2> types;  //!< Of its devices, as any release calls them
    DeviceKind::Adapt adapt{nullptr};  //!< Null until its library is loaded
    RadioKind::Divide divide{nullptr}; //!< See RadioKind
    std::array<char, 512> failure{};   //!< Why its library could not be loaded, if that was tried
};

/// Constant initialization lets an adapter that is linked in register itself at any time.
std::array g_radios{Radio{"wifi", {"ns3::WifiNetDevice", ""}},
                    Radio{"lte", {"ns3::LteEnbNetDevice", "ns3::LteUeNetDevice"}},
                    Radio{"lr-wpan", {"ns3::LrWpanNetDevice", "ns3::lrwpan::LrWpanNetDevice"}}};

/// Load the library of a radio, whose RadioKind then registers itself.
void
Load(Radio& radio)
{
    Dl_info own{};
    dladdr(&g_radios, &own);
    // The library needs this one's symbols, which a program that loaded it may have kept local.
    dlopen(own.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_GLOBAL);
    const auto file = std::filesystem::path(own.dli_fname)
                          .replace_filename(Text("librare-event-", radio.module, ".so"));
    const char* failure = dlopen(file.c_str(), RTLD_NOW) ? "it is of another build" : dlerror();
    std::strncpy(radio.failure.data(), failure, radio.failure.size() - 1);
}

/// @return the radio of a device, loaded if it can be; null for any other device
const Radio*
RadioOf(const NetDevice& device)
{
    for (TypeId type = device.GetInstanceTypeId(); type.HasParent(); type = type.GetParent())
    {
        for (Radio& radio : g_radios)
        {
            if (type.GetName() == radio.types[0] || type.GetName() == radio.types[1])
            {
                if (!radio.adapt && !radio.failure[0])
                {
                    Load(radio);
                }
                return &radio;
            }
        }
    }
    return nullptr;
}

/// A radio whose library is missing. It is listed, but not counted.
class UnknownRadio : public DeviceAdapter
{
  public:
    explicit UnknownRadio(const Radio& radio)
        : m_why(Text("the adapter for ns-3's ",
                     radio.module,
                     " module did not load (",
                     radio.failure.data(),
                     "). Build and install rare-event again, with that module enabled."))
    {
    }

    void Connect(QueueWatch& watch) const override
    {
        watch.Confuse(m_why.c_str());
    }

    uint32_t Packets() const override
    {
        return 0;
    }

    uint32_t Bytes() const override
    {
        return 0;
    }

    std::optional<uint32_t> Capacity() const override
    {
        return std::nullopt;
    }

    std::string Room() const override
    {
        return "an unknown number of packets, as " + m_why.substr(0, m_why.size() - 1);
    }

  private:
    const std::string m_why; //!< With the remedy
};

/// @return the adapter of a radio, or null
std::shared_ptr<DeviceAdapter>
AdaptRadio(Ptr<NetDevice> device)
{
    const Radio* radio = RadioOf(*device);
    if (!radio)
    {
        return nullptr;
    }
    return radio->adapt ? radio->adapt(device) : std::make_shared<UnknownRadio>(*radio);
}

/// Add the queues within radios. They come after all devices.
void
FindParts(QueueList& list)
{
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        for (uint32_t i = 0; i < (*node)->GetNDevices(); ++i)
        {
            const Radio* radio = RadioOf(*(*node)->GetDevice(i));
            if (!radio || !radio->divide)
            {
                continue;
            }
            for (const auto& part : radio->divide((*node)->GetDevice(i)))
            {
                part->name = Text("node ", (*node)->GetId(), ", device ", i, ", ", part->name);
                part->path = Text("/NodeList/", (*node)->GetId(), "/DeviceList/", i, part->path);
                part->isClass = true;
                list.push_back(part);
            }
        }
    }
}

const DeviceKind g_devices(&AdaptRadio);
const QueueKind g_parts(&FindParts);

} // namespace

RadioKind::RadioKind(const char* module, DeviceKind::Adapt adapt, Divide divide)
{
    for (Radio& radio : g_radios)
    {
        if (std::strcmp(radio.module, module) == 0)
        {
            radio.adapt = adapt;
            radio.divide = divide;
        }
    }
}

} // namespace ns3::rare
