<?xml version="1.0" encoding="UTF-8"?>
<Package xmlns="urn:sojourn:dpdl:1" Id="loans">
  <PackageHeader><XPDLVersion>1.0</XPDLVersion></PackageHeader>
  <Participants>
    <Participant Id="dana"><ParticipantType Type="HUMAN"/></Participant>
    <Participant Id="bank"><ParticipantType Type="SYSTEM"/></Participant>
  </Participants>
  <Applications>
    <Application Id="rate">
      <FormalParameters>
        <FormalParameter Id="sum" Mode="IN"/>
        <FormalParameter Id="result" Mode="OUT"/>
      </FormalParameters>
    </Application>
  </Applications>
  <Strategies><Strategy Id="cheap"><Prefer>peer.context.price</Prefer></Strategy></Strategies>
  <WorkflowProcesses>
    <WorkflowProcess Id="loan">
      <DataFields>
        <DataField Id="amount"><DataType><BasicType Type="FLOAT"/></DataType><InitialValue>100</InitialValue></DataField>
        <DataField Id="branch"><DataType><BasicType Type="STRING"/></DataType><InitialValue>007</InitialValue></DataField>
        <DataField Id="notes" IsArray="TRUE"><DataType><BasicType Type="STRING"/></DataType></DataField>
        <DataField Id="score"><DataType><BasicType Type="INTEGER"/></DataType></DataField>
      </DataFields>
      <Activities>
        <Activity Id="rate" StrategyId="cheap">
          <Implementation>
            <Tool Id="rate" Type="APPLICATION">
              <ActualParameters>
                <ActualParameter>amount * 2</ActualParameter>
                <ActualParameter>score</ActualParameter>
              </ActualParameters>
            </Tool>
          </Implementation>
          <Deadline Execution="SYNCHR"><DeadlineCondition>PT5M</DeadlineCondition></Deadline>
          <TransitionRestrictions>
            <TransitionRestriction>
              <Split Type="XOR">
                <TransitionRefs><TransitionRef Id="else"/><TransitionRef Id="good"/></TransitionRefs>
              </Split>
            </TransitionRestriction>
          </TransitionRestrictions>
          <ExtendedAttributes><ExtendedAttribute Name="x" Value="40"/></ExtendedAttributes>
        </Activity>
        <Activity Id="review" Name="Review the loan">
          <Implementation><No/></Implementation>
          <Performer>dana</Performer>
        </Activity>
        <Activity Id="grant">
          <Implementation>
            <SubFlow Id="payout">
              <ActualParameters>
                <ActualParameter>amount</ActualParameter>
                <ActualParameter>receipt</ActualParameter>
              </ActualParameters>
            </SubFlow>
          </Implementation>
        </Activity>
        <Activity Id="done">
          <Route/>
          <TransitionRestrictions><TransitionRestriction><Join Type="XOR"/></TransitionRestriction></TransitionRestrictions>
        </Activity>
      </Activities>
      <Transitions>
        <Transition Id="else" From="rate" To="review"><Condition Type="OTHERWISE"/></Transition>
        <Transition Id="good" From="rate" To="grant"><Condition Type="CONDITION">score &gt; 7</Condition></Transition>
        <Transition Id="t3" From="review" To="done"><Condition/></Transition>
        <Transition Id="t4" From="grant" To="done"/>
      </Transitions>
    </WorkflowProcess>
    <WorkflowProcess Id="payout">
      <FormalParameters>
        <FormalParameter Id="sum" Mode="IN"><DataType><BasicType Type="FLOAT"/></DataType></FormalParameter>
        <FormalParameter Id="number" Mode="OUT"/>
      </FormalParameters>
      <Activities>
        <Activity Id="send" Into="number">
          <Implementation><Tool Id="transfer"/></Implementation>
          <Performer>bank</Performer>
        </Activity>
      </Activities>
    </WorkflowProcess>
  </WorkflowProcesses>
</Package>
