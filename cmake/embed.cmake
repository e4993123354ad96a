# Compiles a text file into `target` as `const std::string_view name`, in the namespace `space`.
function(fieldtap_embed target file space name)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${file})
  file(READ ${PROJECT_SOURCE_DIR}/${file} contents)
  set(source ${PROJECT_BINARY_DIR}/embedded/${name}.cpp)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include <string_view>
namespace @space@ { extern const std::string_view @name@ = R"embedded(@contents@)embedded"; }
]])
  target_sources(${target} PRIVATE ${source})
endfunction()

fieldtap_embed(fieldtap_dissectors dissectors/modbus/emac200.csv fieldtap::modbus kEmac200Csv)
