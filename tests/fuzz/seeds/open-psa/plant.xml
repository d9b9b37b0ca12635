<opsa-mef>
  <define-initiating-event name="trip"><parameter name="trips"/></define-initiating-event>
  <define-initiating-event name="leak" event-tree="response"><basic-event name="leaks"/></define-initiating-event>
  <define-initiating-event-group name="transients" event-tree="response"><initiating-event name="trip"/></define-initiating-event-group>
  <define-consequence name="melt"><initiating-event name="trip"/><sequence name="damage"/></define-consequence>
  <define-consequence-group name="harm"><consequence name="melt"/></define-consequence-group>
  <define-alignment name="mode">
    <define-phase name="power" time-fraction="0.9"/>
    <define-phase name="test" time-fraction="0.1"><set-house-event name="bypass"><constant value="true"/></set-house-event></define-phase>
  </define-alignment>
  <define-event-tree name="response">
    <define-functional-event name="F"/>
    <define-sequence name="safe"/>
    <define-sequence name="damage"/>
    <initial-state>
      <set-parameter name="q"><float value="0.02"/></set-parameter>
      <fork functional-event="F">
        <path state="works"><collect-formula><not><gate name="cooling"/></not></collect-formula><sequence name="safe"/></path>
        <path state="fails">
          <collect-formula><gate name="cooling"/></collect-formula>
          <set-basic-event name="valve" direction="backward"><float value="0.3"/></set-basic-event>
          <set-gate name="feed" direction="both"><or><gate name="feed"/><basic-event name="valve"/></or></set-gate>
          <sequence name="damage"/>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>
  <define-fault-tree name="systems">
    <define-gate name="cooling"><and><gate name="feed"/><basic-event name="pump"/></and></define-gate>
    <define-gate name="feed"><or><house-event name="bypass"/><basic-event name="valve"/></or></define-gate>
  </define-fault-tree>
  <model-data>
    <define-house-event name="bypass"/>
    <define-parameter name="trips" unit="years-1"><float value="2.5"/></define-parameter>
    <define-parameter name="q"><float value="0.01"/></define-parameter>
    <define-basic-event name="leaks"><float value="1.5"/></define-basic-event>
    <define-basic-event name="pump"><parameter name="q"/></define-basic-event>
    <define-basic-event name="valve"><float value="0.1"/></define-basic-event>
  </model-data>
</opsa-mef>
