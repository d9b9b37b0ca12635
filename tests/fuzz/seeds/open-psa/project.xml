<scram>
  <model><file>plant.xml</file></model>
  <options>
    <algorithm name="mocus"/>
    <analysis probability="true" ccf="false"/>
    <approximation name="rare-event"/>
    <limits><mission-time>24</mission-time><cut-off>1e-9</cut-off></limits>
  </options>
</scram>
