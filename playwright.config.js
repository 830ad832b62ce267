import { defineConfig } from '@playwright/test';
import { launchOptions } from './scripts/lib/browser.js';

// A page starts in half the time with no browser around it, and the CPU paints the panels faster than a software adapter does.
const { executablePath, args } = launchOptions();
const light = { executablePath: process.env.CHROMIUM_SHELL ?? executablePath, args: [...args, '--disable-gpu-rasterization'] };

// The software adapter takes every core, and its speed varies: the limits only stop a test that hangs.
export default defineConfig({
  testDir: 'tests/browser',
  // A test waits for frames and timers a good part of its time.
  workers: 2,
  forbidOnly: true,
  timeout: 300_000,
  expect: { timeout: 60_000 },
  reporter: 'list',
  use: { viewport: { width: 1100, height: 700 }, actionTimeout: 60_000, serviceWorkers: 'block', launchOptions: process.env.TOMOLENS_GPU ? launchOptions() : light },
});
