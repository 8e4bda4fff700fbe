<?xml version="1.0" encoding="utf-8"?>
<!-- One flight of a twin-engine aircraft. The figures are made up; times are in hours. -->
<mission name="flight">
  <components file="components.xml"/>
  <phase name="taxi" duration="0.3">
    <condition acceleration="0.5"/>
  </phase>
  <phase name="take-off" duration="0.1">
    <faultTree file="take-off.xml"/>
    <condition component="left-engine" acceleration="5"/>
    <condition component="right-engine" acceleration="5"/>
  </phase>
  <phase name="cruise" duration="8">
    <uncertainty distribution="triangular" low="7" high="10"/>
    <faultTree file="in-flight.xml"/>
  </phase>
  <phase name="landing" duration="0.4">
    <faultTree file="in-flight.xml"/>
    <houseEvent name="gear-needed" value="true"/>
    <condition acceleration="2"/>
  </phase>
</mission>
