<?xml version="1.0" encoding="UTF-8"?>
<nursery>
  <!-- Prices are per pot. -->
  <plant id="p1" light="sun"><name>Lavender</name><price>6.50</price><stock>40</stock></plant>
  <plant id="p2" light="shade"><name>Hosta</name><price>9.00</price><stock>0</stock></plant>
  <plant id="p3" light="sun"><name>Thyme</name><price>3.25</price><stock>12</stock></plant>
  <order plant="p1" pots="3"/>
  <order plant="p3" pots="5"/>
  <order plant="p1" pots="2"/>
</nursery>
