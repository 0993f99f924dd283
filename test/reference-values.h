// SPDX-License-Identifier: GPL-2.0-only

#ifndef REFERENCE_VALUES_H
#define REFERENCE_VALUES_H

#include <map>
#include <string>

namespace ns3::rare::test
{

/// Exact values from Markov chains, spectral methods and closed forms; doc/validation.rst has the
/// models.
inline const std::map<std::string, double> REFERENCE{
    {"kobayashi.case1.q1000.departure", 1.248832e-04},
    {"kobayashi.case1.q1000.waiting", 8.979491e-06},
    {"kobayashi.case1.q1000.work", 1.200122e-05},
    {"kobayashi.case1.q2000.departure", 2.624356e-09},
    {"kobayashi.case1.q2000.waiting", 1.869597e-10},
    {"kobayashi.case1.q2000.work", 3.358822e-10},
    {"kobayashi.case1.q4000.departure", 1.160647e-18},
    {"kobayashi.case1.q4000.waiting", 8.267474e-20},
    {"kobayashi.case1.q4000.work", 2.634404e-19},
    {"kobayashi.case1.q8000.departure", 5.735980e-37},
    {"kobayashi.case1.q8000.waiting", 4.085831e-38},
    {"kobayashi.case1.q8000.work", 1.620433e-37},
    {"kobayashi.case2.q1000.departure", 3.994757e-03},
    {"kobayashi.case2.q1000.waiting", 8.039931e-04},
    {"kobayashi.case2.q1000.work", 9.871892e-04},
    {"kobayashi.case2.q2000.departure", 5.505105e-06},
    {"kobayashi.case2.q2000.waiting", 1.107060e-06},
    {"kobayashi.case2.q2000.work", 1.658229e-06},
    {"kobayashi.case2.q4000.departure", 1.066317e-11},
    {"kobayashi.case2.q4000.waiting", 2.144305e-12},
    {"kobayashi.case2.q4000.work", 4.682304e-12},
    {"kobayashi.case2.q8000.departure", 8.257647e-23},
    {"kobayashi.case2.q8000.waiting", 1.660567e-23},
    {"kobayashi.case2.q8000.work", 3.733246e-23},
    {"kobayashi.case3.q1000.departure", 3.844297e-02},
    {"kobayashi.case3.q1000.waiting", 1.506621e-02},
    {"kobayashi.case3.q1000.work", 1.728360e-02},
    {"kobayashi.case3.q2000.departure", 8.019534e-04},
    {"kobayashi.case3.q2000.waiting", 3.142758e-04},
    {"kobayashi.case3.q2000.work", 4.094386e-04},
    {"kobayashi.case3.q4000.departure", 3.573011e-07},
    {"kobayashi.case3.q4000.waiting", 1.400218e-07},
    {"kobayashi.case3.q4000.work", 2.298145e-07},
    {"kobayashi.case3.q8000.departure", 1.153589e-13},
    {"kobayashi.case3.q8000.waiting", 4.520770e-14},
    {"kobayashi.case3.q8000.work", 7.240261e-14},
    {"kobayashi.case4.q1000.departure", 2.235850e-01},
    {"kobayashi.case4.q1000.waiting", 1.459648e-01},
    {"kobayashi.case4.q1000.work", 1.567233e-01},
    {"kobayashi.case4.q2000.departure", 3.804476e-02},
    {"kobayashi.case4.q2000.waiting", 2.483716e-02},
    {"kobayashi.case4.q2000.work", 2.838409e-02},
    {"kobayashi.case4.q4000.departure", 1.120697e-03},
    {"kobayashi.case4.q4000.waiting", 7.316365e-04},
    {"kobayashi.case4.q4000.work", 9.310479e-04},
    {"kobayashi.case4.q8000.departure", 1.236379e-06},
    {"kobayashi.case4.q8000.waiting", 8.071583e-07},
    {"kobayashi.case4.q8000.work", 1.001766e-06},
    {"imix40.q8000.departure", 2.526315e-04},
    {"imix40.q8000.waiting", 1.622647e-04},
    {"imix40.q8000.work", 2.588348e-04},
    {"imix40.q16000.departure", 9.881105e-08},
    {"imix40.q16000.waiting", 6.346665e-08},
    {"imix40.q16000.work", 1.004406e-07},
    {"imix40.q32000.departure", 1.476071e-14},
    {"imix40.q32000.waiting", 9.480849e-15},
    {"imix40.q32000.work", 1.512458e-14},
    {"imix40.q64000.departure", 3.320315e-28},
    {"imix40.q64000.waiting", 2.132649e-28},
    {"imix40.q64000.work", 3.429501e-28},
    {"bottleneck.rho0.5.k5", 2.175963e-03},
    {"bottleneck.rho0.5.k19", 4.980467e-11},
    {"bottleneck.rho0.5.k38", 2.136527e-21},
    {"bottleneck.rho0.8.k48", 2.782673e-10},
    {"bottleneck.rho0.9.k100", 1.158047e-10},
};

} // namespace ns3::rare::test

#endif // REFERENCE_VALUES_H
