#pragma once

#include "detail/dissectors/net/flow_table.h"

#include <unordered_map>

#include "dissectors/net/tcp_connection.h"
