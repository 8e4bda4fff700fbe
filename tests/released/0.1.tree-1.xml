<?xml version="1.0" encoding="utf-8"?>
<!-- Written by phasewise -->
<faultTree>
  <gate>
    <name>top</name>
    <type>AND</type>
    <inputs>
      <basicEvent>
        <componentName>pump#1</componentName>
      </basicEvent>
      <basicEvent>
        <componentName>pump#2</componentName>
      </basicEvent>
    </inputs>
  </gate>
</faultTree>
