<?xml version="1.0" encoding="utf-8"?>
<!-- Written by phasewise -->
<basicEventData>
  <component>
    <name>pump#1</name>
    <failureModes>
      <failureMode>
        <name>failed</name>
        <modelType>Exponential</modelType>
        <parameters>
          <parameter>
            <name>Failure rate</name>
            <value>0.01</value>
            <uncertainty distribution="lognormal" errorFactor="3.0" name="pump#1: rate"/>
          </parameter>
        </parameters>
      </failureMode>
    </failureModes>
  </component>
  <component>
    <name>pump#2</name>
    <failureModes>
      <failureMode>
        <name>failed</name>
        <modelType>Exponential</modelType>
        <parameters>
          <parameter>
            <name>Failure rate</name>
            <value>0.01</value>
            <uncertainty distribution="lognormal" errorFactor="3.0" name="pump#1: rate"/>
          </parameter>
        </parameters>
      </failureMode>
    </failureModes>
  </component>
  <commonCause model="beta-factor">
    <name>pumps</name>
    <member>pump#1</member>
    <member>pump#2</member>
    <factor>0.1</factor>
    <uncertainty distribution="beta" sd="0.05"/>
  </commonCause>
</basicEventData>
