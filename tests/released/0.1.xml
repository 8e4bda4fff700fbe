<?xml version="1.0" encoding="utf-8"?>
<!-- Written by phasewise -->
<mission check="continuous" repair="immediate">
  <components file="0.1.components.xml"/>
  <phase name="run" duration="8.0">
    <uncertainty distribution="triangular" low="6.0" high="12.0"/>
    <faultTree file="0.1.tree-1.xml"/>
    <condition acceleration="2.0"/>
  </phase>
</mission>
