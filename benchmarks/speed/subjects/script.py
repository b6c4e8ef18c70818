"""The bridge's baseline: what an owner would otherwise write. Arguments: DEVICE BROKER_PORT."""

import sys

import serial
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

client = Client(CallbackAPIVersion.VERSION2)
client.connect("127.0.0.1", int(sys.argv[2]))
client.loop_start()
port = serial.Serial(sys.argv[1], 9600)
while True:
    client.publish("script/scanned", port.read(20)[7:19].hex().upper())
