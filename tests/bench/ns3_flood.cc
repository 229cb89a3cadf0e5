// One flood over ns-3's lr-wpan, set up as our 802.15.4 radio is, for speed.py to time.
//
// Standard input: a line of "x y" for each node. The first is the source.
// Standard output: the CPU seconds in Simulator::Run, the nodes covered, and the frames sent.

#include <ns3/constant-position-mobility-model.h>
#include <ns3/core-module.h>
#include <ns3/lr-wpan-module.h>
#include <ns3/node.h>
#include <ns3/packet.h>
#include <ns3/propagation-loss-model.h>
#include <ns3/single-model-spectrum-channel.h>

#include <algorithm>
#include <cmath>
#include <ctime>
#include <iostream>
#include <vector>

using namespace ns3;

const double RANGE = 25;       // metres, at which the SNR is the floor
const double FLOOR = -0.75;    // dB
const double NOISE = -106.98;  // dBm, as lr-wpan has it; nodes send at 0 dBm
const double JITTER = 0.1;     // seconds
const uint32_t PAYLOAD = 100;  // bytes; the MAC and the PHY make it 117

std::vector<Ptr<LrWpanNetDevice>> devices;
std::vector<bool> covered;
Ptr<UniformRandomVariable> jitter;
uint32_t sent = 0;

void Send(uint32_t node) {
    McpsDataRequestParams request;
    request.m_srcAddrMode = request.m_dstAddrMode = SHORT_ADDR;
    request.m_dstAddr = Mac16Address("ff:ff");
    devices[node]->GetMac()->McpsDataRequest(request, Create<Packet>(PAYLOAD));
}

void Receive(uint32_t node, McpsDataIndicationParams, Ptr<Packet>) {
    if (!covered[node]) {
        covered[node] = true;
        Simulator::Schedule(Seconds(jitter->GetValue(0, JITTER)), &Send, node);
    }
}

void Confirm(McpsDataConfirmParams confirm) { sent += confirm.m_status == IEEE_802_15_4_SUCCESS; }

int main() {
    auto loss = CreateObject<LogDistancePropagationLossModel>();
    loss->SetPathLossExponent(3);
    loss->SetReference(1, -NOISE - FLOOR - 30 * std::log10(RANGE));
    auto channel = CreateObject<SingleModelSpectrumChannel>();
    channel->AddPropagationLossModel(loss);
    jitter = CreateObject<UniformRandomVariable>();

    for (double x, y; std::cin >> x >> y;) {
        uint32_t node = devices.size();
        auto place = CreateObject<ConstantPositionMobilityModel>();
        place->SetPosition(Vector(x, y, 0));
        auto device = CreateObject<LrWpanNetDevice>();
        device->SetAddress(Mac16Address::Allocate());
        device->SetChannel(channel);
        CreateObject<Node>()->AddDevice(device);
        device->GetPhy()->SetMobility(place);
        device->GetMac()->SetMcpsDataIndicationCallback(MakeBoundCallback(&Receive, node));
        device->GetMac()->SetMcpsDataConfirmCallback(MakeCallback(&Confirm));
        devices.push_back(device);
        covered.push_back(node == 0);
    }
    Simulator::Schedule(Seconds(1), &Send, 0);

    std::clock_t began = std::clock();
    Simulator::Run();
    double seconds = double(std::clock() - began) / CLOCKS_PER_SEC;
    std::cout << seconds << ' ' << std::count(covered.begin(), covered.end(), true) << ' ' << sent << '\n';
    Simulator::Destroy();
}
