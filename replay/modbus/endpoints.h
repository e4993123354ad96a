#pragma once

#include "replay/modbus/station.h"

namespace fieldtap::modbus {

std::unique_ptr<Endpoint> make_server(const EndpointSetup& setup, Station station);
std::unique_ptr<Endpoint> make_client(const EndpointSetup& setup, Station station);

}  // namespace fieldtap::modbus
