// One link under ns-3's NakagamiPropagationLossModel. It writes 802154/fading.csv:
//
//   g++ -O2 -std=c++17 ns3_fading.cc -o fading -lns3-lr-wpan -lns3-spectrum -lns3-propagation \
//       -lns3-mobility -lns3-network -lns3-core && ./fading > 802154/fading.csv
//
// For each shape m and mean margin above the floor, `lr_wpan` is the share of frames that ns-3's 802.15.4
// radio receives, and `above_floor` the share of the model's draws that stay above the floor.

#include <ns3/constant-position-mobility-model.h>
#include <ns3/core-module.h>
#include <ns3/lr-wpan-module.h>
#include <ns3/node.h>
#include <ns3/packet.h>
#include <ns3/propagation-loss-model.h>
#include <ns3/single-model-spectrum-channel.h>

#include <iostream>

using namespace ns3;

const double FLOOR = -106.98 - 0.75;  // dBm: lr-wpan's noise, and the SNR at which half of all frames arrive
const uint32_t PAYLOAD = 100;         // bytes; the MAC and the PHY make it 117
const int FRAMES = 20000;

int received;

void Send(Ptr<LrWpanNetDevice> device, int left) {
    McpsDataRequestParams request;
    request.m_srcAddrMode = request.m_dstAddrMode = SHORT_ADDR;
    request.m_dstAddr = Mac16Address("ff:ff");
    device->GetMac()->McpsDataRequest(request, Create<Packet>(PAYLOAD));
    if (left > 1) Simulator::Schedule(Seconds(0.1), &Send, device, left - 1);
}

void Receive(McpsDataIndicationParams, Ptr<Packet>) { received++; }

void Measure(double m, double margin) {
    auto mean = CreateObject<FixedRssLossModel>();
    mean->SetRss(FLOOR + margin);
    auto fading = CreateObject<NakagamiPropagationLossModel>();
    for (auto name : {"m0", "m1", "m2"}) fading->SetAttribute(name, DoubleValue(m));
    mean->SetNext(fading);
    auto channel = CreateObject<SingleModelSpectrumChannel>();
    channel->AddPropagationLossModel(mean);

    Ptr<LrWpanNetDevice> devices[2];
    Ptr<MobilityModel> places[2];
    for (int n = 0; n < 2; n++) {
        places[n] = CreateObject<ConstantPositionMobilityModel>();
        places[n]->SetPosition(Vector(10 * n, 0, 0));
        devices[n] = CreateObject<LrWpanNetDevice>();
        devices[n]->SetAddress(Mac16Address::Allocate());
        devices[n]->SetChannel(channel);
        CreateObject<Node>()->AddDevice(devices[n]);
        devices[n]->GetPhy()->SetMobility(places[n]);
    }
    received = 0;
    devices[1]->GetMac()->SetMcpsDataIndicationCallback(MakeCallback(&Receive));
    Simulator::Schedule(Seconds(1), &Send, devices[0], FRAMES);
    Simulator::Run();

    int above = 0;
    for (int n = 0; n < FRAMES; n++) above += mean->CalcRxPower(0, places[0], places[1]) > FLOOR;
    std::cout << m << ',' << margin << ',' << FRAMES << ',' << double(received) / FRAMES << ','
              << double(above) / FRAMES << '\n';
    Simulator::Destroy();
}

int main() {
    std::cout << "m,margin,frames,lr_wpan,above_floor\n";
    for (double m : {0.75, 1.0, 3.0})
        for (double margin : {10.0, 3.0, 0.0, -3.0}) Measure(m, margin);
}
