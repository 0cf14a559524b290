# Writes OUTPUT, which defines what pages.h declares, from this folder and from the D3 bundle.
file(READ ${D3} d3)
file(READ d3-licence.txt licence)
file(READ markup/style.css style)
file(READ markup/views.html views)

set(source "#include \"client/web/pages.h\"\n")
foreach(name Report Dashboard)
  string(TOLOWER ${name} file)
  execute_process(COMMAND ${ESBUILD} src/${file}.ts --bundle --target=es2021 --log-level=warning
                  OUTPUT_VARIABLE script COMMAND_ERROR_IS_FATAL ANY)
  file(READ markup/${file}.html page)
  foreach(slot views style script licence d3)
    string(REPLACE "{{${slot}}}" "${${slot}}" page "${page}")
  endforeach()
  string(APPEND source
         "\nconst char* const physarum::web::k${name}Page = R\"physarum(${page})physarum\";\n")
endforeach()
file(WRITE ${OUTPUT} "${source}")
