// `faregate/testing`. Whatever is exported here must keep working in every later release.

export {
  type Script,
  type ScriptedModel,
  type ScriptedReply,
  scriptedModel,
} from "@faregate/core/engine/model/scripted-model";
