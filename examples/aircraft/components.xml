<?xml version="1.0" encoding="utf-8"?>
<basicEventData>
  <component>
    <name>left-engine</name>
    <failureModes>
      <failureMode>
        <name>failed</name>
        <modelType>Weibull</modelType>
        <parameters>
          <parameter><name>Shape</name><value>1.8</value></parameter>
          <parameter>
            <name>Scale</name><value>9000</value>
            <uncertainty distribution="lognormal" errorFactor="1.5" name="engine life"/>
          </parameter>
        </parameters>
      </failureMode>
    </failureModes>
  </component>
  <component>
    <name>right-engine</name>
    <failureModes>
      <failureMode>
        <name>failed</name>
        <modelType>Weibull</modelType>
        <parameters>
          <parameter><name>Shape</name><value>1.8</value></parameter>
          <parameter>
            <name>Scale</name><value>9000</value>
            <uncertainty distribution="lognormal" errorFactor="1.5" name="engine life"/>
          </parameter>
        </parameters>
      </failureMode>
    </failureModes>
  </component>
  <component>
    <name>left-pump</name>
    <failureModes>
      <failureMode>
        <name>failed</name>
        <modelType>Exponential</modelType>
        <parameters>
          <parameter>
            <name>Failure rate</name><value>2e-4</value>
            <uncertainty distribution="lognormal" errorFactor="3" name="pump rate"/>
          </parameter>
        </parameters>
      </failureMode>
    </failureModes>
  </component>
  <component>
    <name>right-pump</name>
    <failureModes>
      <failureMode>
        <name>failed</name>
        <modelType>Exponential</modelType>
        <parameters>
          <parameter>
            <name>Failure rate</name><value>2e-4</value>
            <uncertainty distribution="lognormal" errorFactor="3" name="pump rate"/>
          </parameter>
        </parameters>
      </failureMode>
    </failureModes>
  </component>
  <component>
    <name>standby-pump</name>
    <failureModes>
      <failureMode>
        <name>failed</name>
        <modelType>Exponential</modelType>
        <parameters>
          <parameter>
            <name>Failure rate</name><value>2e-4</value>
            <uncertainty distribution="lognormal" errorFactor="3" name="pump rate"/>
          </parameter>
        </parameters>
      </failureMode>
    </failureModes>
  </component>
  <component>
    <name>computer-1</name>
    <failureModes>
      <failureMode>
        <name>failed</name>
        <modelType>Exponential</modelType>
        <parameters>
          <parameter><name>Failure rate</name><value>5e-5</value></parameter>
        </parameters>
      </failureMode>
    </failureModes>
  </component>
  <component>
    <name>computer-2</name>
    <failureModes>
      <failureMode>
        <name>failed</name>
        <modelType>Exponential</modelType>
        <parameters>
          <parameter><name>Failure rate</name><value>5e-5</value></parameter>
        </parameters>
      </failureMode>
    </failureModes>
  </component>
  <component>
    <name>computer-3</name>
    <failureModes>
      <failureMode>
        <name>failed</name>
        <modelType>Exponential</modelType>
        <parameters>
          <parameter><name>Failure rate</name><value>5e-5</value></parameter>
        </parameters>
      </failureMode>
    </failureModes>
  </component>
  <component modes="competing">
    <name>fuel-valve</name>
    <failureModes>
      <failureMode>
        <name>stuck-open</name>
        <modelType>Exponential</modelType>
        <parameters>
          <parameter><name>Failure rate</name><value>1e-5</value></parameter>
        </parameters>
      </failureMode>
      <failureMode>
        <name>stuck-shut</name>
        <modelType>Weibull</modelType>
        <parameters>
          <parameter><name>Shape</name><value>1.4</value></parameter>
          <parameter>
            <name>Scale</name><value>40000</value>
            <uncertainty distribution="lognormal" errorFactor="2"/>
          </parameter>
        </parameters>
      </failureMode>
    </failureModes>
  </component>
  <component>
    <name>gear-actuator</name>
    <failureModes>
      <failureMode>
        <name>failed</name>
        <modelType>Exponential</modelType>
        <parameters>
          <parameter><name>Failure rate</name><value>2e-5</value></parameter>
        </parameters>
      </failureMode>
    </failureModes>
  </component>
  <component>
    <name>manual-gear-release</name>
    <failureModes>
      <failureMode>
        <name>failed</name>
        <modelType>Fixed</modelType>
        <parameters>
          <parameter>
            <name>Probability</name><value>0.002</value>
            <uncertainty distribution="beta" sd="0.001"/>
          </parameter>
        </parameters>
      </failureMode>
    </failureModes>
  </component>
</basicEventData>
