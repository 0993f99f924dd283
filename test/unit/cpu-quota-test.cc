// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/cpu-quota.h"
#include "ns3/rare-event-error.h"

#include <filesystem>
#include <fstream>
#include <gtest/gtest.h>
#include <optional>
#include <string>
#include <unistd.h>

namespace
{

namespace fs = std::filesystem;
using ns3::rare::Text;

/// A process's folder in /proc and one cgroup hierarchy, both as mocks.
class CpuQuota : public testing::Test
{
  protected:
    void TearDown() override
    {
        fs::remove_all(m_folder);
    }

    /// @param name a file in the hierarchy @param text its line
    void Write(const std::string& name, const std::string& text) const
    {
        const fs::path file = m_folder / "a b" / name;
        fs::create_directories(file.parent_path());
        std::ofstream(file) << text << '\n';
    }

    /**
     * @param groups the cgroups of the process
     * @param top the cgroup that the mount shows
     * @param kind the mount's type, source and controllers
     * @return the quota
     */
    std::optional<double> Read(const char* groups, const char* top, const char* kind) const
    {
        std::ofstream(m_folder / "cgroup") << groups << '\n';
        std::ofstream(m_folder / "mountinfo")
            << "1 0 8:1 / / rw - ext4 sda rw\n2 1 0:9 " << top << ' ' << m_folder.string()
            << "/a\\040b rw shared:4 - " << kind << '\n';
        return ns3::rare::CpuQuota(m_folder);
    }

    const fs::path m_folder{Text(testing::TempDir(), "cpu-quota-", getpid())}; //!< Holds the mocks
};

} // namespace

TEST_F(CpuQuota, IsTheLeastOfNestedLimits)
{
    Write("a/cpu.max", "250000 100000");
    Write("a/b/cpu.max", "max 100000");
    Write("a/b/c:d/cpu.max", "80000 10000");
    Write("a/b/e/cpu.max", "5000 10000");
    EXPECT_EQ(Read("0::/a/b/c:d", "/", "cgroup2 cgroup2 rw"), 2.5);
    EXPECT_EQ(Read("0::/a/b/e", "/", "cgroup2 cgroup2 rw"), 0.5);
    EXPECT_EQ(Read("0::/", "/", "cgroup2 cgroup2 rw"), std::nullopt);
}

TEST_F(CpuQuota, IsAtTheTopOfANamespace)
{
    Write("cpu.max", "200000 100000");
    EXPECT_EQ(Read("0::/", "/", "cgroup2 cgroup2 rw"), 2);
    EXPECT_EQ(Read("0::/../outside", "/", "cgroup2 cgroup2 rw"), std::nullopt);
}

TEST_F(CpuQuota, ComesFromTheCpuControllerOfVersion1)
{
    for (const std::string group : {"", "a/", "other/"})
    {
        Write(group + "cpu.cfs_period_us", "100000");
    }
    Write("cpu.cfs_quota_us", "400000");
    Write("a/cpu.cfs_quota_us", "-1");
    Write("other/cpu.cfs_quota_us", "1000");
    const char* groups = "3:cpuset:/box/other\n2:cpu,cpuacct:/box/a\n0::/";
    EXPECT_EQ(Read(groups, "/box", "cgroup cgroup rw,cpu,cpuacct"), 4);
    EXPECT_EQ(Read(groups, "/box", "cgroup cgroup rw,cpuset"), std::nullopt);
    EXPECT_EQ(Read(groups, "/bo", "cgroup cgroup rw,cpu,cpuacct"), std::nullopt);
}

TEST_F(CpuQuota, IsNoneWhereNothingCanBeRead)
{
    EXPECT_EQ(ns3::rare::CpuQuota(m_folder), std::nullopt);
    Write("cpu.max", "100000 0");
    EXPECT_EQ(Read("0::/", "/", "cgroup2 cgroup2 rw"), std::nullopt);
}
