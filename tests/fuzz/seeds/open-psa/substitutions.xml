<opsa-mef>
  <define-fault-tree name="feed">
    <define-gate name="top"><atleast min="2"><event name="a"/><event name="b"/><event name="c"/></atleast></define-gate>
    <define-substitution name="one-at-a-time" type="delete-terms">
      <hypothesis><and><basic-event name="a"/><basic-event name="c"/></and></hypothesis>
      <target><constant value="false"/></target>
    </define-substitution>
    <define-substitution name="second-error" type="exchange-event">
      <hypothesis><and><basic-event name="a"/><basic-event name="b"/></and></hypothesis>
      <source><basic-event name="b"/></source>
      <target><basic-event name="t"/></target>
    </define-substitution>
    <define-basic-event name="a"><float value="0.1"/></define-basic-event>
    <define-basic-event name="b"><float value="0.2"/></define-basic-event>
    <define-basic-event name="c"><float value="0.3"/></define-basic-event>
    <define-basic-event name="t"><float value="0.5"/></define-basic-event>
  </define-fault-tree>
</opsa-mef>
