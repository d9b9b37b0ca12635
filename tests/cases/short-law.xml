<opsa-mef>
  <define-gate name="leak"><or><basic-event name="seal"/><basic-event name="pipe"/></or></define-gate>
  <!-- This is no probability after 100 h. -->
  <define-basic-event name="seal"><mul><float value="0.01"/><system-mission-time/></mul></define-basic-event>
  <define-basic-event name="pipe"><float value="0.5"/></define-basic-event>
</opsa-mef>
