# Writes OUTPUT, which defines kPageTemplate, from the files in PAGE and from the D3 bundle.
file(READ ${D3} d3)
file(READ ${PAGE}/d3-licence.txt licence)
file(READ ${PAGE}/style.css style)
foreach(name model marks scatter parallel convergence table main)
  file(READ ${PAGE}/${name}.js part)
  string(APPEND script "${part}\n")
endforeach()

file(READ ${PAGE}/index.html page)
foreach(slot style script licence d3)
  string(REPLACE "{{${slot}}}" "${${slot}}" page "${page}")
endforeach()
file(WRITE ${OUTPUT} "#include \"client/report/page.h\"\n\n"
     "const char* const physarum::report::kPageTemplate = R\"physarum(${page})physarum\";\n")
