#!/usr/bin/env node
require("../dist/gitguard.cjs");
