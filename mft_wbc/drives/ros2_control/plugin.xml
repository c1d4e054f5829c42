<library path="mft_wbc_link_controller">
  <class name="mft_wbc/LinkController" type="mft_wbc::LinkController"
         base_class_type="controller_interface::ControllerInterface">
    <description>
      Exchanges samples and commands with the mft_wbc stack in shared memory. It clamps the commands to the joints'
      limits, and damps the joints when the commands stop.
    </description>
  </class>
</library>
