<?xml version="1.0" encoding="UTF-8"?>
<!-- Only names the peers' jars; the study compiles its few classes with javac. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>physarum</groupId>
  <artifactId>study-peers</artifactId>
  <version>0</version>
  <dependencies>
    <dependency>
      <groupId>org.uma.jmetal</groupId>
      <artifactId>jmetal-algorithm</artifactId>
      <version>6.6</version>
    </dependency>
    <dependency>
      <groupId>org.uma.jmetal</groupId>
      <artifactId>jmetal-problem</artifactId>
      <version>6.6</version>
    </dependency>
  </dependencies>
</project>
