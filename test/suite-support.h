// SPDX-License-Identifier: GPL-2.0-only

#ifndef SUITE_SUPPORT_H
#define SUITE_SUPPORT_H

#include "estimate-checks.h"

#include "ns3/config.h"
#include "ns3/ipv4-address-generator.h"
#include "ns3/random-streams.h"
#include "ns3/simulator.h"
#include "ns3/test.h"

namespace ns3::rare::test
{

/// A test case whose body is a function. Each check reports its caller's line.
class Check : public TestCase
{
  public:
    using Body = void (*)(Check&);

    Check(const std::string& name, Body body)
        : TestCase(name),
          m_body(body)
    {
    }

    void That(bool holds,
              const std::string& otherwise = "",
              int line = __builtin_LINE(),
              const char* file = __builtin_FILE())
    {
        if (!holds)
        {
            ReportTestFailure("holds", "false", "true", otherwise, file, line);
        }
    }

    /// See Disagreement().
    void Agrees(const RareEventEstimate& estimate,
                double exact,
                double widest,
                double exactError = 0,
                int line = __builtin_LINE(),
                const char* file = __builtin_FILE())
    {
        const std::string wrong = Disagreement(estimate, exact, widest, exactError);
        That(wrong.empty(), wrong, line, file);
    }

    void Distrusts(const RareEventEstimate& estimate,
                   const std::string& reason,
                   int line = __builtin_LINE(),
                   const char* file = __builtin_FILE())
    {
        That(!estimate.trusted && estimate.reason == reason,
             "the reason is '" + estimate.reason + "': " + estimate.note,
             line,
             file);
    }

    void Refuses(const std::string& phrase,
                 const std::function<void()>& action,
                 int line = __builtin_LINE(),
                 const char* file = __builtin_FILE())
    {
        const std::string message = RefusalOf(action);
        That(message.find(phrase) != std::string::npos, "the error is " + message, line, file);
    }

    /// @return a path in a folder that goes with the test
    std::string TempFile(const std::string& name)
    {
        return CreateTempDirFilename(name);
    }

  private:
    void DoRun() override
    {
        m_body(*this);
    }

    void DoTeardown() override
    {
        Simulator::Destroy();
        Config::Reset();
        ForgetDraws();
    }

    Body m_body;
};

/// A suite of such cases.
class Suite : public TestSuite
{
  public:
    Suite(const std::string& name, const std::vector<std::pair<std::string, Check::Body>>& cases)
        : TestSuite(name)
    {
        for (const auto& [title, body] : cases)
        {
            AddTestCase(new Check(title, body));
        }
    }
};

} // namespace ns3::rare::test

#endif // SUITE_SUPPORT_H
