<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef><define-fault-tree name="F">
<define-gate name="top"><or><gate name="g"/><atleast min="2"><event name="a"/><event name="b"/><not><event name="c"/></not></atleast></or></define-gate>
<define-component name="C" role="private"><define-gate name="g" role="public"><cardinality min="1" max="2"><event name="d"/><event name="e"/><house-event name="h"/></cardinality></define-gate></define-component>
<define-house-event name="h"><constant value="true"/></define-house-event>
<define-CCF-group name="G" model="MGL"><members><basic-event name="d"/><basic-event name="e"/></members><distribution><float value="0.1"/></distribution><factors><factor level="2"><float value="0.2"/></factor></factors></define-CCF-group>
</define-fault-tree><model-data>
<define-parameter name="p"><mul><int value="2"/><lognormal-deviate><float value="1e-5"/><float value="3"/><float value="0.95"/></lognormal-deviate></mul></define-parameter>
<define-basic-event name="a"><label>A</label><exponential><parameter name="p"/><system-mission-time/></exponential></define-basic-event>
<define-basic-event name="b"><periodic-test><float value="1e-5"/><float value="730"/><float value="0"/><system-mission-time/></periodic-test></define-basic-event>
<define-basic-event name="c"><switch><case><bool value="false"/><float value="0.5"/></case><histogram><float value="0.1"/><bin><float value="0.2"/><float value="1"/></bin></histogram></switch></define-basic-event>
</model-data></opsa-mef>
