<?xml version="1.0" encoding="UTF-8"?>
<!-- What may be written in place, and the other samples write elsewhere or not at all. -->
<Package xmlns="urn:sojourn:dpdl:1">
  <WorkflowProcesses>
    <WorkflowProcess Id="inline">
      <Activities>
        <Activity Id="block" Proliferation="local">
          <BlockActivity><Activities><Activity Id="a"><Route/></Activity></Activities></BlockActivity>
          <Compensation><Activities><Activity Id="b"><Route/></Activity></Activities></Compensation>
        </Activity>
        <Activity Id="fork">
          <BlockActivity Type="PARALLEL"><Branch><Activities><Activity Id="c"><Route/></Activity></Activities></Branch></BlockActivity>
        </Activity>
        <Activity Id="loop">
          <LoopActivity><Until>true</Until><Activities><Activity Id="d"><Route/></Activity></Activities></LoopActivity>
        </Activity>
        <Activity Id="call">
          <Implementation><Tool Id="service"/></Implementation>
          <StartMode><Automatic/></StartMode>
          <FinishMode><Automatic/></FinishMode>
        </Activity>
      </Activities>
      <Transactions>
        <Transaction Id="sphere" Type="SPHERE"><ActivityRefs><ActivityRef Id="call"/></ActivityRefs></Transaction>
      </Transactions>
      <Guard After="PT1H"/>
    </WorkflowProcess>
  </WorkflowProcesses>
</Package>
