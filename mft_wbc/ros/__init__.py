"""The ROS 2 nodes: conversion and wiring only. Their public face is their topics, services and parameters."""

__all__: list[str] = []
