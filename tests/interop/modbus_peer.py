"""A pymodbus server as an independent peer: modbus_peer.py tcp, or modbus_peer.py rtu|ascii DEVICE.

Each holding register starts with its address plus 1000. Prints "ready", with the port if it has one.
"""
import asyncio
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.framer.ascii_framer import ModbusAsciiFramer
from pymodbus.framer.rtu_framer import ModbusRtuFramer
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer

FRAMERS = {"rtu": ModbusRtuFramer, "ascii": ModbusAsciiFramer}


async def serve(framing, device=None):
    unit = ModbusSlaveContext(hr=ModbusSequentialDataBlock(0, list(range(1000, 1200))), zero_mode=True)
    context = ModbusServerContext(unit, single=True)
    if framing == "tcp":
        server = ModbusTcpServer(context, address=("127.0.0.1", 0))
        task = asyncio.create_task(server.serve_forever())
        await server.serving
        print("ready", server.server.sockets[0].getsockname()[1], flush=True)
        await task
    else:
        server = ModbusSerialServer(context, FRAMERS[framing], port=device, baudrate=19200)
        await server.start()
        print("ready", flush=True)
        await asyncio.Event().wait()


if __name__ == "__main__":
    asyncio.run(serve(*sys.argv[1:]))
