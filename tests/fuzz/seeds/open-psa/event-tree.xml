<opsa-mef><define-initiating-event name="I" event-tree="tree"/>
<define-event-tree name="tree"><define-functional-event name="F"/><define-sequence name="S"/><define-sequence name="T"><event-tree name="next"/></define-sequence>
<define-branch name="B"><rule name="R"/><sequence name="T"/></define-branch>
<initial-state><fork functional-event="F"><path state="no"><collect-formula><not><event name="a"/></not></collect-formula><sequence name="S"/></path>
<path state="yes"><set-house-event name="h"><constant value="true"/></set-house-event><collect-formula><event name="a"/></collect-formula><branch name="B"/></path></fork></initial-state></define-event-tree>
<define-event-tree name="next"><define-sequence name="U"/><initial-state><sequence name="U"/></initial-state></define-event-tree>
<define-rule name="R"><if><test-functional-event name="F" state="yes"/><block><collect-expression><float value="0.5"/></collect-expression></block></if></define-rule>
<model-data><define-basic-event name="a"><float value="0.1"/></define-basic-event><define-house-event name="h"/></model-data></opsa-mef>
